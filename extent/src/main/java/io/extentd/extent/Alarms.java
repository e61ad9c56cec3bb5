package io.extentd.extent;

import io.extentd.extent.commit.Workers;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.TreeSet;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Wakes streams when the wall clock reaches their next timers. It holds one alarm a waiting stream,
 * however many timers there are: the index is the schedule. Thread-safe.
 */
final class Alarms implements AutoCloseable {
  /** A wait is measured on another clock, so it is cut into pieces to notice a step of this one. */
  private static final Duration LONGEST_WAIT = Duration.ofMillis(100);

  /** A wake-up that is set. */
  record Alarm(Instant due, long id, Runnable action) {}

  private final InstantSource clock;
  private final Workers thread = new Workers("alarms", 1);
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition changed = lock.newCondition();
  private final TreeSet<Alarm> pending =
      new TreeSet<>(Comparator.comparing(Alarm::due).thenComparingLong(Alarm::id));
  private long nextId;
  private boolean closed;

  Alarms(InstantSource clock) {
    this.clock = clock;
  }

  /** Runs an action, which must not block, once the clock has reached an instant. */
  Alarm set(Instant due, Runnable action) {
    lock.lock();
    try {
      if (nextId == 0 && !closed) {
        thread.execute(this::run);
      }
      Alarm alarm = new Alarm(due, nextId++, action);
      pending.add(alarm);
      if (pending.first().id == alarm.id) {
        changed.signal();
      }
      return alarm;
    } finally {
      lock.unlock();
    }
  }

  void cancel(Alarm alarm) {
    lock.lock();
    try {
      pending.remove(alarm);
    } finally {
      lock.unlock();
    }
  }

  private void run() {
    for (Alarm alarm = awaitDue(); alarm != null; alarm = awaitDue()) {
      alarm.action.run();
    }
  }

  private @Nullable Alarm awaitDue() {
    lock.lock();
    try {
      while (!closed) {
        if (pending.isEmpty()) {
          changed.await();
          continue;
        }
        Instant now = clock.instant();
        Instant due = pending.first().due;
        if (!now.isBefore(due)) {
          return pending.pollFirst();
        }
        boolean soon = due.isBefore(now.plus(LONGEST_WAIT));
        changed.awaitNanos((soon ? Duration.between(now, due) : LONGEST_WAIT).toNanos());
      }
      return null;
    } catch (InterruptedException e) {
      throw new AssertionError("the store's threads are never interrupted", e);
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void close() {
    lock.lock();
    try {
      closed = true;
      changed.signal();
    } finally {
      lock.unlock();
    }
    thread.close();
  }
}
