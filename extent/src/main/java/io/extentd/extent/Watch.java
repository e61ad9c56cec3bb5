package io.extentd.extent;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.state.ExtentObserver;
import io.extentd.extent.state.StoredExtent;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The positions of an extent's changes from now on, to be pulled at the reader's pace. {@link
 * io.extentd.ExtentListener} says what they mean. Thread-safe.
 */
public final class Watch implements AutoCloseable {
  /** What a queued list weighs beyond its positions, so that lists of one are bounded too. */
  private static final int LIST_OVERHEAD = 15;

  private final StoredExtent extent;
  private final Watches watches;
  private final Subscription subscription;
  private ArrayDeque<Watches.Queued> queue = new ArrayDeque<>(1);
  private int takenFromFirst;
  private long queuedPositions;
  private long queuedBytes;
  private boolean endsWithMark;
  private @Nullable String lag;
  private boolean deleted;
  private boolean waiting;
  private long start;

  Watch(StoredExtent extent, Watches watches, Runnable ready, Set<Subscription> ofHandle) {
    this.extent = extent;
    this.watches = watches;
    Observer observer = new Observer();
    subscription = new Subscription(extent, observer, ready, ofHandle);
    watches.add(this);
    subscription.start();
    observer.changed();
  }

  /**
   * Returns up to {@code max} positions without waiting. After it has returned none, the {@code
   * ready} callback runs once when there is more.
   *
   * @throws ExtentException {@code LAGGED}; or {@code DELETED}, after the last position
   */
  public synchronized Positions poll(int max) {
    subscription.checkOpen();
    if (lag != null) {
      throw new ExtentException(
          ErrorCode.LAGGED,
          "the watch of %s %s; watch again and read what it missed".formatted(extent.id(), lag));
    }
    if (queue.isEmpty() && deleted) {
      throw subscription.deleted();
    }
    waiting = queue.isEmpty();
    long[] addresses = new long[(int) Math.min(Math.max(0, max), queuedPositions)];
    long[] keys = new long[addresses.length];
    for (int i = 0; i < keys.length; i++) {
      Positions first = queue.getFirst().positions;
      addresses[i] = first.address(takenFromFirst);
      keys[i] = first.key(takenFromFirst);
      if (++takenFromFirst == first.size()) {
        release(queue.removeFirst());
        takenFromFirst = 0;
      }
    }
    queuedPositions -= keys.length;
    return Positions.pairs(addresses, keys);
  }

  /** Returns the number of its first position, on a replica. Internal: for the daemon. */
  public synchronized long start() {
    return start;
  }

  /** Queues what an earlier watch has missed, on the commit thread and before anything new. */
  synchronized void resume(long first, boolean hadEarlier, List<Positions> missed) {
    start = first;
    if (deleted) {
      return;
    }
    Contents contents = extent.contents();
    if (hadEarlier && extent.pattern() == KeyPattern.INCREASING && contents.endAddress() != 0) {
      offer(Positions.run(contents.endAddress() - 1, contents.endKey() - 1, 1), true);
    }
    missed.forEach(positions -> offer(positions, false));
  }

  /** Queues positions, and returns whether the reader must be woken. */
  private synchronized boolean offer(Positions positions, boolean isMark) {
    if (isMark && endsWithMark && !queue.isEmpty()) {
      queuedPositions -= queue.getLast().positions.size();
      release(queue.removeLast());
    }
    int maxLag = watches.maxLag;
    if (queuedPositions > maxLag || queue.size() > Math.max(1024, maxLag / LIST_OVERHEAD)) {
      lag = "fell further behind than limits.watchlag, which is " + maxLag;
      clear();
    } else if (lag == null && !subscription.isClosed()) {
      queue.add(watches.take(positions));
      queuedPositions += positions.size();
      queuedBytes += queue.getLast().bytes();
      endsWithMark = isMark;
    }
    return stopWaiting();
  }

  private void release(Watches.Queued queued) {
    queuedBytes -= queued.bytes();
    watches.give(queued);
  }

  private void clear() {
    queue.forEach(this::release);
    // Its array would stay as large as it has ever been.
    queue = new ArrayDeque<>(1);
    queuedPositions = 0;
    takenFromFirst = 0;
  }

  synchronized long queuedBytes() {
    return queuedBytes;
  }

  /** Gives up what is queued. Its reader is not waiting, and so needs no wake-up to learn of it. */
  synchronized void endForMemory() {
    if (!queue.isEmpty()) {
      lag = "was the furthest behind when limits.watchmemory was used up";
      clear();
    }
  }

  private synchronized boolean noteChange() {
    if (subscription.isClosed()) {
      leave();
    }
    if (extent.isDeleted() && !deleted) {
      deleted = true;
      return offer(Positions.run(Position.EOX, Position.INVALID_KEY, 1), false);
    }
    return subscription.isClosed() && stopWaiting();
  }

  private boolean stopWaiting() {
    boolean was = waiting;
    waiting = false;
    return was;
  }

  @Override
  public void close() {
    subscription.close();
    leave();
  }

  private synchronized void leave() {
    clear();
    watches.remove(this);
  }

  private final class Observer implements ExtentObserver {
    @Override
    public void stored(Positions positions) {
      wakeIf(offer(positions, extent.pattern() == KeyPattern.INCREASING));
      watches.keepBounds();
    }

    @Override
    public void removed(long address) {
      wakeIf(offer(Positions.run(address, Position.INVALID_KEY, 1), false));
      watches.keepBounds();
    }

    @Override
    public void changed() {
      wakeIf(noteChange());
    }

    private void wakeIf(boolean needed) {
      if (needed) {
        subscription.signalReady();
      }
    }
  }
}
