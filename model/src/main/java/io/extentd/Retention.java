package io.extentd;

import java.time.Duration;

/**
 * When an extent purges its oldest messages by itself. Any one rule is enough, but none removes a
 * timer that is not yet due. Start from {@link #KEEP_ALL}.
 *
 * @param maxAge how long after it was stored (a timer: after it fell due) a message goes; zero for
 *     no limit
 * @param maxBytes the size above which the oldest messages go; 0 for no limit
 * @param untilConsumed whether a message goes once the extent has named consumers and all have
 *     committed it
 */
public record Retention(Duration maxAge, long maxBytes, boolean untilConsumed) {
  /** The default: nothing is removed. */
  public static final Retention KEEP_ALL = new Retention(Duration.ZERO, 0, false);

  private static final Duration LONGEST = Duration.ofDays(365_000);

  public Retention {
    boolean ageFits = maxAge.compareTo(Duration.ofMillis(1)) >= 0 && maxAge.compareTo(LONGEST) <= 0;
    if (!(maxAge.isZero() || ageFits) || maxBytes < 0) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "a retention takes an age from 1 ms to 1,000 years and a size that is not negative");
    }
    maxAge = Duration.ofMillis(maxAge.toMillis());
  }

  public Retention withMaxAge(Duration age) {
    return new Retention(age, maxBytes, untilConsumed);
  }

  public Retention withMaxBytes(long bytes) {
    return new Retention(maxAge, bytes, untilConsumed);
  }

  public Retention withUntilConsumed(boolean enabled) {
    return new Retention(maxAge, maxBytes, enabled);
  }
}
