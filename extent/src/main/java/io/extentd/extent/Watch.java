package io.extentd.extent;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.extent.state.ExtentObserver;
import io.extentd.extent.state.StoredExtent;
import java.util.ArrayDeque;
import java.util.Set;

/**
 * The positions of an extent's changes from now on, to be pulled at the reader's pace. {@link
 * io.extentd.ExtentListener} says what they mean. Thread-safe.
 */
public final class Watch implements AutoCloseable {
  /** What a queued list weighs beyond its positions, so that lists of one are bounded too. */
  private static final int LIST_OVERHEAD = 15;

  private final StoredExtent extent;
  private final int maxLag;
  private final Subscription subscription;
  private final ArrayDeque<Positions> queue = new ArrayDeque<>();
  private int takenFromFirst;
  private long queuedPositions;
  private boolean endsWithMark;
  private boolean lagged;
  private boolean deleted;
  private boolean waiting;

  Watch(StoredExtent extent, int maxLag, Runnable ready, Set<Subscription> ofHandle) {
    this.extent = extent;
    this.maxLag = maxLag;
    Observer observer = new Observer();
    subscription = new Subscription(extent, observer, ready, ofHandle);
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
    if (lagged) {
      throw new ExtentException(
          ErrorCode.LAGGED,
          "the watch of %s fell over %d positions behind; watch again and read what it missed"
              .formatted(extent.id(), maxLag));
    }
    if (queue.isEmpty() && deleted) {
      throw subscription.deleted();
    }
    waiting = queue.isEmpty();
    long[] addresses = new long[(int) Math.min(Math.max(0, max), queuedPositions)];
    long[] keys = new long[addresses.length];
    for (int i = 0; i < keys.length; i++) {
      Positions first = queue.getFirst();
      addresses[i] = first.address(takenFromFirst);
      keys[i] = first.key(takenFromFirst);
      if (++takenFromFirst == first.size()) {
        queue.removeFirst();
        takenFromFirst = 0;
      }
    }
    queuedPositions -= keys.length;
    return Positions.pairs(addresses, keys);
  }

  /** Queues positions, and returns whether the reader must be woken. */
  private synchronized boolean offer(Positions positions, boolean isMark) {
    if (isMark && endsWithMark && !queue.isEmpty()) {
      queuedPositions -= queue.removeLast().size();
    }
    lagged |= queuedPositions > maxLag || queue.size() > Math.max(1024, maxLag / LIST_OVERHEAD);
    if (lagged) {
      queue.clear();
    } else {
      queue.add(positions);
      queuedPositions += positions.size();
      endsWithMark = isMark;
    }
    return stopWaiting();
  }

  private synchronized boolean noteChange() {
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
  }

  private final class Observer implements ExtentObserver {
    @Override
    public void stored(Positions positions) {
      wakeIf(offer(positions, extent.pattern() == KeyPattern.INCREASING));
    }

    @Override
    public void removed(long address) {
      wakeIf(offer(Positions.run(address, Position.INVALID_KEY, 1), false));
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
