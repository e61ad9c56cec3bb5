package io.extentd.daemon.server;

import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Memory that all connections share. Whoever finds any of it left may take what they need, so one
 * large frame or page always gets through; the others wait their turn. Thread-safe.
 *
 * <p>Turns go by fair queuing: as if all that wait were given memory at one pace, in the order in
 * which each would have enough. So a small frame does not wait behind every large one, and a large
 * one is not passed for ever.
 */
final class Budget {
  /** A place in the queue. */
  record Turn(long bytes, long dueAtShare, long number, Runnable granted) {}

  private final long limitBytes;
  private final AtomicLong usedBytes = new AtomicLong();
  private final NavigableSet<Turn> waiters =
      new TreeSet<>(Comparator.comparingLong(Turn::dueAtShare).thenComparingLong(Turn::number));

  /** What someone who had always waited would have been given so far. */
  private long shareBytes;

  private long turns;
  private volatile boolean hasWaiters;

  Budget(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  long usedBytes() {
    return usedBytes.get();
  }

  /** Returns what is left, which may be below zero. */
  long leftBytes() {
    return limitBytes - usedBytes.get();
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
  Turn takeInTurn(long bytes, Runnable granted) {
    Turn turn;
    synchronized (this) {
      turn = new Turn(bytes, shareBytes + bytes, turns++, granted);
      waiters.add(turn);
      hasWaiters = true;
    }
    grant();
    return turn;
  }

  /** Gives up a turn, unless it has been granted. */
  synchronized void cancel(Turn turn) {
    waiters.remove(turn);
    hasWaiters = !waiters.isEmpty();
  }

  void give(long bytes) {
    usedBytes.addAndGet(-bytes);
    if (hasWaiters) {
      grant();
    }
  }

  private void grant() {
    for (Turn waiter = admitNext(); waiter != null; waiter = admitNext()) {
      waiter.granted().run();
    }
  }

  private synchronized @Nullable Turn admitNext() {
    Turn next = isUsedUp() ? null : waiters.pollFirst();
    if (next != null) {
      take(next.bytes());
      shareBytes += next.bytes() / (waiters.size() + 1);
      hasWaiters = !waiters.isEmpty();
    }
    return next;
  }
}
