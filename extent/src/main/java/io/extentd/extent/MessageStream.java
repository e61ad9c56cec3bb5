package io.extentd.extent;

import io.extentd.AssignedKeys;
import io.extentd.Engine;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.StreamStart;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.ReadRange;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.state.ExtentObserver;
import io.extentd.extent.state.StoredExtent;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * An extent's messages in address order, pulled at the reader's pace; timers, each when it is due.
 * The backlog and what comes live are read the same way, so there is no join to get wrong, and a
 * reader that stops costs no memory. One thread may poll at a time; any may close it.
 */
public final class MessageStream implements AutoCloseable {
  private static final Delivery IDLE = new Delivery.Idle();
  private static final Delivery END = new Delivery.End();

  private final StoreManager store;
  private final StoredExtent extent;
  private final Subscription subscription;
  private volatile long address;
  private volatile @Nullable Throwable releaseFailure;

  /** The key to start at, until the extent has reached it and its address is known. */
  private long startKey = Position.INVALID_KEY;

  /** The next timer, if the last attempt found one that is not yet due. */
  private Position nextTimer = Position.NONE;

  // Guarded by this.
  private long changes;
  private boolean waiting;
  private long wakeBelow;
  private Alarms.@Nullable Alarm alarm;

  MessageStream(
      StoreManager store,
      StoredExtent extent,
      StreamStart start,
      Runnable ready,
      Set<Subscription> ofHandle) {
    this.store = store;
    this.extent = extent;
    address =
        switch (start.kind()) {
          case FIRST -> extent.contents().floor();
          case END -> end();
          case ADDRESS -> start.value();
          case KEY -> addressOfKey(start.value());
        };
    subscription = new Subscription(extent, new Observer(), ready, ofHandle);
    subscription.start();
  }

  private long end() {
    if (extent.pattern() == KeyPattern.INCREASING) {
      return extent.contents().endAddress();
    }
    RockstorContents contents = (RockstorContents) extent.contents();
    boolean timers = extent.pattern() == KeyPattern.TIMER;
    Position last = contents.floorKey(timers ? dueEnd() - 1 : Position.MAX_KEY);
    long end = Unsigned.max(last.exists() ? last.address() + 1 : 0, contents.floor());
    if (timers && last.exists()) {
      // Otherwise a timer put later with an earlier due time would go behind this stream.
      ExtentException.await(store.changes().release(extent, end));
    }
    return Unsigned.max(end, contents.releasedEnd());
  }

  private long addressOfKey(long key) {
    Contents contents = extent.contents();
    if (contents.engine() == Engine.ROCKSTOR) {
      return Unsigned.max(key, contents.floor());
    }
    if (!Unsigned.below(key, contents.endKey())) {
      startKey = key;
      return contents.endAddress();
    }
    long found = extent.read(latest -> latest.ceilingKey(key)).address();
    startKey = Position.INVALID_KEY;
    return Unsigned.min(found, contents.endAddress());
  }

  /** Returns the lowest address that the stream may still deliver. */
  public long address() {
    return address;
  }

  /** As {@link #poll(int, int, IntFunction)}, into a heap buffer of at most about 1 MiB. */
  public Delivery poll(int count) {
    return poll(count, ExtentStore.DEFAULT_BUDGET_BYTES, ByteBuffer::allocate);
  }

  /**
   * Returns what there is now. It may read the disk, but does not wait for messages.
   *
   * @param allocator gives buffers with at least the room asked for; a page lies in the last one
   * @throws ExtentException {@code DELETED}, {@code CORRUPT}, {@code CLOSED}; or why a timer could
   *     not be released, such as {@code DISK_FULL}, which the next poll tries again
   */
  public Delivery poll(int count, int budgetBytes, IntFunction<ByteBuffer> allocator) {
    while (true) {
      long seen = stopWaiting();
      subscription.checkOpen();
      if (extent.isDeleted()) {
        throw subscription.deleted();
      }
      if (releaseFailure instanceof ExtentException failure) {
        releaseFailure = null;
        throw failure;
      }
      Delivery delivery = attempt(count, budgetBytes, allocator);
      if (delivery instanceof Delivery.Messages last && last.caughtUp() && !startWaiting(seen)) {
        return new Delivery.Messages(last.page(), false);
      }
      if (!(delivery instanceof Delivery.Idle) || startWaiting(seen)) {
        return delivery;
      }
    }
  }

  private Delivery attempt(int count, int budgetBytes, IntFunction<ByteBuffer> allocator) {
    // Read first: if it is sealed now, the contents read afterwards are final.
    boolean sealed = extent.isSealed();
    nextTimer = Position.NONE;
    if (startKey != Position.INVALID_KEY) {
      long found = addressOfKey(startKey);
      if (startKey != Position.INVALID_KEY) {
        address = found;
        return sealed ? END : IDLE;
      }
      // If no lower key is left, a purge may have taken messages that this stream was to have.
      address = Unsigned.below(extent.contents().floor(), found) ? found : address;
    }
    Page page =
        extent.read(
            seen -> seen.read(new ReadRange(address, limit(seen), count, budgetBytes), allocator));
    Contents latest = extent.contents();
    if (Unsigned.below(address, latest.purgedEnd())) {
      address = latest.floor();
      return new Delivery.Overtaken(latest.floor() - 1);
    }
    if (page.count() > 0) {
      address = page.lastAddress() + 1;
      boolean caughtUp = page.next().address() == Position.EOX && !sealed;
      if (page.next().exists() && !Unsigned.below(page.next().address(), limit(latest))) {
        caughtUp = tryAwaitTimer(page.next(), (RockstorContents) latest);
      }
      return new Delivery.Messages(page, caughtUp);
    }
    if (page.next().address() == Position.EOX) {
      return sealed ? END : IDLE;
    }
    awaitTimer(page.next(), (RockstorContents) latest);
    return IDLE;
  }

  private long limit(Contents contents) {
    return extent.pattern() == KeyPattern.TIMER
        ? Unsigned.min(((RockstorContents) contents).releasedEnd(), dueEnd())
        : Position.EOX;
  }

  private long dueEnd() {
    return AssignedKeys.lastAt(store.clock().millis()) + 1;
  }

  /** A failure here must not cost the page that was read; the next poll meets it again. */
  private boolean tryAwaitTimer(Position timer, RockstorContents contents) {
    try {
      awaitTimer(timer, contents);
      return true;
    } catch (ExtentException e) {
      return false;
    }
  }

  /**
   * Sees to it that a timer comes. One that is due is first released, durably: after that no put
   * goes below it, whatever the clock does and across restarts.
   */
  private void awaitTimer(Position timer, RockstorContents contents) {
    long dueEnd = dueEnd();
    if (!Unsigned.below(timer.key(), dueEnd)
        || Unsigned.below(timer.key(), contents.releasedEnd())) {
      nextTimer = timer;
      return;
    }
    Position last = contents.lastIn(timer.key(), dueEnd - 1);
    store
        .changes()
        .release(extent, (last.exists() ? last : timer).key() + 1)
        .whenComplete(
            (released, error) -> {
              if (error == null) {
                long lateMillis = store.clock().millis() - AssignedKeys.millis(timer.key());
                store.observer().onTimersReleased(Math.max(0, lateMillis));
              } else {
                releaseFailure = error;
                wake(0);
              }
            });
  }

  private synchronized long stopWaiting() {
    waiting = false;
    if (alarm != null) {
      store.alarms().cancel(alarm);
      alarm = null;
    }
    return changes;
  }

  /** Starts to wait, unless something has changed since the attempt began. */
  private synchronized boolean startWaiting(long seen) {
    waiting = changes == seen;
    wakeBelow = nextTimer.address();
    if (waiting && nextTimer.exists()) {
      alarm = store.alarms().set(AssignedKeys.time(nextTimer.key()), () -> wake(0));
    }
    return waiting;
  }

  /** Notes a change at an address; one above the awaited timer need not wake the reader. */
  private void wake(long changedAddress) {
    synchronized (this) {
      changes++;
      if (!waiting || (changedAddress != 0 && !Unsigned.below(changedAddress, wakeBelow))) {
        return;
      }
      stopWaiting();
    }
    subscription.signalReady();
  }

  @Override
  public void close() {
    subscription.close();
    stopWaiting();
  }

  private final class Observer implements ExtentObserver {
    @Override
    public void stored(Positions positions) {
      long lowest = Position.EOX;
      for (int i = 0; i < positions.size(); i++) {
        lowest = Unsigned.min(lowest, positions.address(i));
      }
      wake(lowest);
    }

    @Override
    public void removed(long removedAddress) {
      wake(0);
    }

    @Override
    public void changed() {
      wake(0);
    }
  }
}
