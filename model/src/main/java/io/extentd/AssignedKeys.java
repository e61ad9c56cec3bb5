package io.extentd;

import java.time.Instant;

/**
 * The keys that the store assigns: Unix milliseconds in the upper 44 bits, and a counter in the
 * lower 20. A seek by time is therefore {@code seekCeiling(AssignedKeys.firstAt(time))}.
 */
public final class AssignedKeys {
  /** The number of low bits that count the keys of one millisecond. */
  public static final int COUNTER_BITS = 20;

  private static final long COUNTER_MASK = (1L << COUNTER_BITS) - 1;

  // The very last millisecond is left out, because it holds the reserved keys.
  private static final long MAX_MILLIS = (1L << (Long.SIZE - COUNTER_BITS)) - 2;

  private AssignedKeys() {}

  /** Returns the lowest key of an instant's millisecond. Times out of range are clamped. */
  public static long firstAt(Instant time) {
    long seconds = Math.max(-1, Math.min(time.getEpochSecond(), MAX_MILLIS));
    return firstAt(seconds * 1000 + time.getNano() / 1_000_000);
  }

  /** Returns the lowest key of a Unix millisecond. Times out of range are clamped. */
  public static long firstAt(long millis) {
    return Math.max(0, Math.min(millis, MAX_MILLIS)) << COUNTER_BITS;
  }

  /** Returns the highest key of a Unix millisecond. Times out of range are clamped. */
  public static long lastAt(long millis) {
    return firstAt(millis) | COUNTER_MASK;
  }

  /** Returns the Unix millisecond in a key: for a timer, when it is due. */
  public static long millis(long key) {
    return key >>> COUNTER_BITS;
  }

  /** Returns the time in a key: for a timer, when it is due. */
  public static Instant time(long key) {
    return Instant.ofEpochMilli(millis(key));
  }
}
