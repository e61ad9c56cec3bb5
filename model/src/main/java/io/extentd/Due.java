package io.extentd;

import java.time.Duration;
import java.time.Instant;

/**
 * When a timer falls due: after a delay, counted on the store's clock from when it takes the put,
 * or at an instant. Both are rounded up to a millisecond, so that no timer is early.
 *
 * @param millis the delay, or the Unix time; not negative
 */
public record Due(boolean isDelay, long millis) {
  // Far beyond the 100 years that the store accepts, and small enough never to overflow.
  private static final long MAX_SECONDS = 1L << 50;

  public Due {
    if (millis < 0) {
      throw new IllegalArgumentException("negative milliseconds: " + millis);
    }
  }

  /** Returns a due time after a delay. A negative delay is none. */
  public static Due after(Duration delay) {
    return new Due(true, roundUp(delay.getSeconds(), delay.getNano()));
  }

  /** Returns a due time at an instant, which may be in the past. */
  public static Due at(Instant time) {
    return new Due(false, roundUp(time.getEpochSecond(), time.getNano()));
  }

  private static long roundUp(long seconds, int nanos) {
    return seconds < 0 ? 0 : Math.min(seconds, MAX_SECONDS) * 1000 + (nanos + 999_999) / 1_000_000;
  }

  /** Returns the form in a batch: the milliseconds, with the top bit set for a delay. */
  public long encode() {
    return isDelay ? millis | Long.MIN_VALUE : millis;
  }

  /** Reverses {@link #encode}. */
  public static Due decode(long encoded) {
    return new Due(encoded < 0, encoded & Long.MAX_VALUE);
  }
}
