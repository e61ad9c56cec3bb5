package io.extentd.client;

import java.util.concurrent.atomic.AtomicLong;

/**
 * The bound on what a client holds for requests under way. A caller waits for room before it adds
 * any, so the bound is passed by at most one batch for each calling thread. Thread-safe.
 */
final class Memory {
  /** What a request counts for, apart from its batch. */
  static final int REQUEST_BYTES = 1024;

  private final long limitBytes;
  private final AtomicLong usedBytes = new AtomicLong();

  Memory(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  /** Waits until there is room, except on the client's own threads, which are what makes room. */
  void awaitRoom() {
    if (usedBytes.get() < limitBytes || ClientThread.isCurrent()) {
      return;
    }
    synchronized (this) {
      try {
        while (usedBytes.get() >= limitBytes) {
          wait();
        }
      } catch (InterruptedException e) {
        throw ClientThread.interrupted(e);
      }
    }
  }

  void take(long bytes) {
    usedBytes.addAndGet(bytes);
  }

  void give(long bytes) {
    long before = usedBytes.getAndAdd(-bytes);
    if (before >= limitBytes && before - bytes < limitBytes) {
      synchronized (this) {
        notifyAll();
      }
    }
  }
}
