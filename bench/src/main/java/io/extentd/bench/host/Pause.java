package io.extentd.bench.host;

import io.extentd.bench.check.RunFailedException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Waits for a time, to pace a load or a sampler, or for a condition. Thread-safe. */
public final class Pause {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final Duration POLL_PERIOD = Duration.ofMillis(50);

  private Pause() {}

  /** Returns once a condition holds, and fails the run if that takes two minutes. */
  public static void until(String description, BooleanSupplier condition) {
    untilPresent(description, () -> Optional.of(true).filter(unused -> condition.getAsBoolean()));
  }

  /** Asks until there is an answer, and fails the run if that takes two minutes. */
  public static <T> T untilPresent(String description, Supplier<Optional<T>> question) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      Optional<T> answer = question.get();
      if (answer.isPresent()) {
        return answer.get();
      }
      if (System.nanoTime() > deadline) {
        throw new RunFailedException("gave up waiting until " + description);
      }
      of(POLL_PERIOD);
    }
  }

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
