package io.extentd.extent.index.bubt;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Writes the {@link FilterPart}s of a tree as its keys go by. Not thread-safe. */
final class FilterWriter {
  static final int PART_KEYS = 1 << 20;

  // Hashes are kept in small arrays, which need no copying as they grow and no large free space.
  private static final int CHUNK_KEYS = 4 << 10;

  private final FileAppender out;
  private final int filterPrefix;
  private final List<FilterPart> parts = new ArrayList<>();
  private final long[][] hashes = new long[PART_KEYS / CHUNK_KEYS][];
  private long lastHash;
  private int count;

  FilterWriter(FileAppender out, int filterPrefix) {
    this.out = out;
    this.filterPrefix = filterPrefix;
  }

  void add(byte[] key, int keyLength) throws IOException {
    long hash = KeyFilter.hash(key, KeyFilter.prefixLength(keyLength, filterPrefix));
    if (count > 0 && lastHash == hash) {
      return;
    }
    if (hashes[count / CHUNK_KEYS] == null) {
      hashes[count / CHUNK_KEYS] = new long[CHUNK_KEYS];
    }
    hashes[count / CHUNK_KEYS][count % CHUNK_KEYS] = hash;
    lastHash = hash;
    if (++count == PART_KEYS) {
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
      filter.add(hashes[i / CHUNK_KEYS][i % CHUNK_KEYS]);
    }
    count = 0;
    byte[] lastPrefix = Arrays.copyOf(lastKey, KeyFilter.prefixLength(keyLength, filterPrefix));
    parts.add(FilterPart.write(out, lastPrefix, filter));
  }
}
