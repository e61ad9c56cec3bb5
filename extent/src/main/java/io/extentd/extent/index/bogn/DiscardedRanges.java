package io.extentd.extent.index.bogn;

import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The key ranges that nobody will read again. Ranges that touch become one. Thread-safe. */
final class DiscardedRanges {
  /** The keys from one up to, but without, another. */
  record Range(byte[] from, byte[] to) {}

  private final NavigableMap<byte[], byte[]> ends = new TreeMap<>(Arrays::compareUnsigned);
  private boolean advancing;

  synchronized void add(byte[] from, byte[] to) {
    Range first = firstEndingAbove(from);
    if (first != null
        && Arrays.compareUnsigned(first.from, from) <= 0
        && Arrays.compareUnsigned(first.to, to) >= 0) {
      return;
    }
    Map.Entry<byte[], byte[]> before = ends.floorEntry(from);
    boolean joins = before != null && Arrays.compareUnsigned(before.getValue(), from) >= 0;
    advancing |= joins;
    byte[] start = before != null && joins ? before.getKey() : from.clone();
    byte[] end = to.clone();
    NavigableMap<byte[], byte[]> swallowed = ends.subMap(start, true, end, true);
    Map.Entry<byte[], byte[]> last = swallowed.lastEntry();
    if (last != null && Arrays.compareUnsigned(last.getValue(), end) > 0) {
      end = last.getValue();
    }
    swallowed.clear();
    ends.put(start, end);
  }

  /** Returns the range that holds a key, or else the first one above it. */
  synchronized @Nullable Range firstEndingAbove(byte[] key) {
    Map.Entry<byte[], byte[]> range = ends.floorEntry(key);
    if (range == null || Arrays.compareUnsigned(range.getValue(), key) <= 0) {
      range = ends.higherEntry(key);
    }
    return range == null ? null : new Range(range.getKey(), range.getValue());
  }

  /** Returns whether every key from one to another, inclusive, is discarded. */
  boolean covers(byte[] first, byte[] last) {
    Range range = firstEndingAbove(last);
    return range != null && Arrays.compareUnsigned(range.from, first) <= 0;
  }

  /** Returns whether any key from one to another, inclusive, is discarded. */
  boolean touches(byte[] first, byte[] last) {
    Range range = firstEndingAbove(first);
    return range != null && Arrays.compareUnsigned(range.from, last) <= 0;
  }

  /** Returns whether a range has ever grown at its end, as the head of a queue does. */
  synchronized boolean advancing() {
    return advancing;
  }

  synchronized int size() {
    return ends.size();
  }
}
