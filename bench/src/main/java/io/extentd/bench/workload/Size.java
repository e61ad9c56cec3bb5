package io.extentd.bench.workload;

import java.time.Duration;
import java.util.OptionalLong;

/**
 * How large the workloads are.
 *
 * @param divisor what the full counts and times are divided by
 * @param chosenCount a number of messages that replaces each workload's own
 */
public record Size(int divisor, OptionalLong chosenCount) {
  private static final long MIN_MILLIS = 100;

  /** Returns whether this is the size for which the targets are set. */
  public boolean isFull() {
    return divisor == 1 && chosenCount.isEmpty();
  }

  long count(long full) {
    return chosenCount.orElse(full / divisor);
  }

  Duration time(Duration full) {
    return Duration.ofMillis(Math.max(MIN_MILLIS, full.toMillis() / divisor));
  }
}
