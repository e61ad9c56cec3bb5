package io.extentd.extent.index.bogn;

import io.extentd.extent.index.bubt.KeyFilter;
import io.extentd.extent.index.bubt.LinePrefetch;
import java.util.BitSet;
import java.util.List;

/**
 * Asks the filters of all levels about many keys. Nearly every look-up is a cache miss, so it takes
 * the keys in groups, and reads all of a group's lines in one short loop before it tests any. The
 * caller keeps the levels' version alive. Not thread-safe.
 */
final class FilterProbe {
  private static final int GROUP_KEYS = 16;

  private final KeyFilter[] memory;
  private final DiskFilters disk;
  private final int filterPrefix;
  private final long[] hashes = new long[GROUP_KEYS];
  private final DiskFilters.Span[] spans = new DiskFilters.Span[GROUP_KEYS];
  private final LinePrefetch lines = new LinePrefetch();

  FilterProbe(KeyFilter[] memory, DiskFilters disk, int filterPrefix) {
    this.memory = memory;
    this.disk = disk;
    this.filterPrefix = filterPrefix;
  }

  /** Returns the indexes of the keys whose filter prefix a level may have. */
  BitSet mightContain(List<byte[]> keys) {
    BitSet passed = new BitSet(keys.size());
    for (int first = 0; first < keys.size(); first += GROUP_KEYS) {
      int count = Math.min(GROUP_KEYS, keys.size() - first);
      for (int i = 0; i < count; i++) {
        locate(i, keys.get(first + i));
      }
      touch(count);
      for (int i = 0; i < count; i++) {
        if (passes(i, keys.get(first + i))) {
          passed.set(first + i);
        }
      }
    }
    return passed;
  }

  private void locate(int slot, byte[] key) {
    hashes[slot] = KeyFilter.hash(key, prefixLength(key));
    spans[slot] = disk.spanOf(key, prefixLength(key));
  }

  private void touch(int count) {
    for (int i = 0; i < count; i++) {
      lines.add(memory, hashes[i]);
    }
    for (int i = 0; i < count; i++) {
      lines.add(spans[i].filters(), hashes[i]);
    }
    lines.run();
  }

  private boolean passes(int slot, byte[] key) {
    return KeyFilter.anyMightContain(memory, hashes[slot])
        || spans[slot].mightContain(key, prefixLength(key), hashes[slot]);
  }

  private int prefixLength(byte[] key) {
    return KeyFilter.prefixLength(key.length, filterPrefix);
  }
}
