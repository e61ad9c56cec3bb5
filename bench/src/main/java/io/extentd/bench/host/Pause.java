package io.extentd.bench.host;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** Waits for a time, to pace a load or a sampler. Thread-safe. */
public final class Pause {
  private Pause() {}

  /** Returns once {@link System#nanoTime} has reached a deadline. */
  public static void until(long deadlineNanos) {
    for (long left; (left = deadlineNanos - System.nanoTime()) > 0; ) {
      LockSupport.parkNanos(left);
    }
  }

  public static void of(Duration time) {
    until(System.nanoTime() + time.toNanos());
  }
}
