package io.extentd.extent.index.bogn;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * A background thread that can be woken and waited for, and is never interrupted: that would close
 * the files it is using. Thread-safe.
 */
final class Worker {
  private static final Duration LONGEST_PAUSE = Duration.ofDays(1);

  private final Thread thread;
  private boolean woken;

  Worker(String name, Runnable work) {
    thread = new Thread(work, name);
    thread.setDaemon(true);
  }

  /** Returns a duration that can be added to {@link System#nanoTime}. */
  static long nanos(Duration duration) {
    return (duration.compareTo(LONGEST_PAUSE) < 0 ? duration : LONGEST_PAUSE).toNanos();
  }

  void start() {
    thread.start();
  }

  boolean isCurrentThread() {
    return thread.equals(Thread.currentThread());
  }

  /** Ends the current pause, or else the next. */
  synchronized void wake() {
    woken = true;
    notifyAll();
  }

  synchronized void pause(long nanos) {
    long deadline = System.nanoTime() + nanos;
    try {
      for (long left = nanos; !woken && left > 0; left = deadline - System.nanoTime()) {
        TimeUnit.NANOSECONDS.timedWait(this, left);
      }
    } catch (InterruptedException e) {
      // A stray interrupt only ends the pause. Keeping its flag would close the next file used.
      return;
    }
    woken = false;
  }

  /** Waits for the thread to end, even if the caller is interrupted. */
  void join() {
    wake();
    boolean interrupted = false;
    while (thread.isAlive()) {
      try {
        thread.join();
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
