package io.extentd.daemon.server;

import java.util.ArrayDeque;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Memory that all connections share. Whoever finds any of it left may take what they need, so one
 * large frame or page always gets through; the others wait their turn. Thread-safe.
 */
final class Budget {
  private record Waiter(long bytes, Runnable granted) {}

  private final long limitBytes;
  private final AtomicLong usedBytes = new AtomicLong();
  private final ArrayDeque<Waiter> waiters = new ArrayDeque<>();
  private volatile boolean hasWaiters;

  Budget(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  long usedBytes() {
    return usedBytes.get();
  }

  boolean isUsedUp() {
    return usedBytes.get() >= limitBytes;
  }

  /** Returns whether a newcomer has to wait. */
  boolean isExhausted() {
    return hasWaiters || isUsedUp();
  }

  /** Returns whether it is time to save, and to take memory back from stalled peers. */
  boolean isScarce() {
    return hasWaiters || usedBytes.get() > limitBytes / 2;
  }

  /** Counts memory that is in use already. */
  void take(long bytes) {
    usedBytes.addAndGet(bytes);
  }

  /** Takes memory and then calls {@code granted}, from any thread. It must not block. */
  void takeInTurn(long bytes, Runnable granted) {
    synchronized (this) {
      waiters.add(new Waiter(bytes, granted));
      hasWaiters = true;
    }
    grant();
  }

  void give(long bytes) {
    usedBytes.addAndGet(-bytes);
    if (hasWaiters) {
      grant();
    }
  }

  private void grant() {
    for (Waiter waiter = admitNext(); waiter != null; waiter = admitNext()) {
      waiter.granted().run();
    }
  }

  private synchronized @Nullable Waiter admitNext() {
    Waiter next = isUsedUp() ? null : waiters.poll();
    if (next != null) {
      take(next.bytes());
      hasWaiters = !waiters.isEmpty();
    }
    return next;
  }
}
