package io.extentd.extent.index;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A range of keys. Start from {@link #ALL}, which is open at both ends, and narrow it: {@code
 * Range.ALL.atLeast(a).below(b)}. Immutable.
 */
public final class Range {
  public static final Range ALL = new Range(new byte[0], null);

  private static final byte[] HIGHEST_KEY = new byte[Keys.MAX_LENGTH];

  static {
    Arrays.fill(HIGHEST_KEY, (byte) 0xff);
  }

  // Every byte string has a successor, so each kind of bound reduces to these two.
  private final byte[] lowest;
  private final byte @Nullable [] limit;

  private Range(byte[] lowest, byte @Nullable [] limit) {
    this.lowest = lowest;
    this.limit = limit;
  }

  /** Returns the range of the keys that start with a prefix. */
  public static Range prefix(byte[] prefix) {
    return ALL.atLeast(prefix).throughPrefix(prefix);
  }

  public Range atLeast(byte[] key) {
    return Keys.compare(key, lowest) > 0 ? new Range(key.clone(), limit) : this;
  }

  public Range above(byte[] key) {
    return atLeast(Keys.successor(key));
  }

  public Range atMost(byte[] key) {
    return below(Keys.successor(key));
  }

  public Range below(byte[] key) {
    return limit == null || Keys.compare(key, limit) < 0 ? new Range(lowest, key.clone()) : this;
  }

  /** As {@link #atMost}, but keeps the keys that start with the limit too. */
  public Range throughPrefix(byte[] prefix) {
    for (int last = prefix.length - 1; last >= 0; last--) {
      if (prefix[last] != (byte) 0xff) {
        byte[] above = Arrays.copyOf(prefix, last + 1);
        above[last]++;
        return below(above);
      }
    }
    return this;
  }

  public boolean contains(byte[] key) {
    return Keys.compare(key, lowest) >= 0 && (limit == null || Keys.compare(key, limit) < 0);
  }

  /** Moves a scanner to the range's first entry; {@link EntryScanner#next} gives the rest. */
  public boolean seekFirst(EntryScanner scanner) {
    return scanner.seekCeiling(lowest, limit);
  }

  /** Moves a scanner to the range's last entry; {@link EntryScanner#previous} gives the rest. */
  public boolean seekLast(EntryScanner scanner) {
    if (limit == null) {
      return scanner.seekFloor(HIGHEST_KEY, lowest);
    }
    return scanner.seekFloor(limit, lowest)
        && (!Arrays.equals(scanner.key(), 0, scanner.keyLength(), limit, 0, limit.length)
            || scanner.previous());
  }

  @Override
  public String toString() {
    return "[" + Keys.describe(lowest) + ", " + (limit == null ? "" : Keys.describe(limit)) + ")";
  }
}
