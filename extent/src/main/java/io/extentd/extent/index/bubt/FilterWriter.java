package io.extentd.extent.index.bubt;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Writes the {@link FilterPart}s of a tree as its keys go by. Not thread-safe. */
final class FilterWriter {
  static final int PART_KEYS = 128 << 10;

  private final FileAppender out;
  private final int filterPrefix;
  private final List<FilterPart> parts = new ArrayList<>();
  private long[] hashes = new long[256];
  private int count;

  FilterWriter(FileAppender out, int filterPrefix) {
    this.out = out;
    this.filterPrefix = filterPrefix;
  }

  void add(byte[] key, int keyLength) throws IOException {
    long hash = KeyFilter.hash(key, KeyFilter.prefixLength(keyLength, filterPrefix));
    if (count > 0 && hashes[count - 1] == hash) {
      return;
    }
    if (count == hashes.length) {
      hashes = Arrays.copyOf(hashes, 2 * count);
    }
    hashes[count++] = hash;
    if (count == PART_KEYS) {
      writePart(key, keyLength);
    }
  }

  List<FilterPart> finish(byte[] lastKey) throws IOException {
    if (count > 0) {
      writePart(lastKey, lastKey.length);
    }
    return parts;
  }

  private void writePart(byte[] lastKey, int keyLength) throws IOException {
    KeyFilter filter = new KeyFilter(count);
    for (int i = 0; i < count; i++) {
      filter.add(hashes[i]);
    }
    count = 0;
    byte[] lastPrefix = Arrays.copyOf(lastKey, KeyFilter.prefixLength(keyLength, filterPrefix));
    parts.add(FilterPart.write(out, lastPrefix, filter));
  }
}
