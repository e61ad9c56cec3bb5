package io.extentd.extent.index;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;

/**
 * What a transaction has seen of its snapshot. If none of it has changed by the commit, the
 * transaction might as well have run at that instant. Not thread-safe.
 *
 * <p>A tombstone counts as absent, because an index may purge one at any time.
 */
final class ReadSet {
  private static final long ABSENT = 0;

  private final NavigableMap<byte[], Long> casByKey = new TreeMap<>(Keys::compare);
  private final List<Supplier<Range>> ranges = new ArrayList<>();

  boolean contains(byte[] key) {
    return casByKey.containsKey(key);
  }

  void add(byte[] key, Optional<Entry> found) {
    casByKey.put(
        key.clone(), found.filter(entry -> !entry.deleted()).map(Entry::cas).orElse(ABSENT));
  }

  /** Adds the range that a cursor has covered, which grows as it moves. */
  void add(Supplier<Range> range) {
    ranges.add(range);
  }

  /** Returns a key that was seen in one snapshot and differs in a later one, if there is any. */
  Optional<byte[]> findChange(EntryScanner then, EntryScanner now) {
    for (Map.Entry<byte[], Long> read : casByKey.entrySet()) {
      long cas = now.seekExact(read.getKey()) && !now.deleted() ? now.sequence() : ABSENT;
      if (cas != read.getValue()) {
        return Optional.of(read.getKey());
      }
    }
    for (Supplier<Range> range : ranges) {
      Optional<byte[]> changed = findChange(range.get(), then, now);
      if (changed.isPresent()) {
        return changed;
      }
    }
    return Optional.empty();
  }

  private static Optional<byte[]> findChange(Range range, EntryScanner then, EntryScanner now) {
    boolean had = skipTombstones(then, range.seekFirst(then));
    boolean has = skipTombstones(now, range.seekFirst(now));
    while (had && has) {
      int order =
          Arrays.compareUnsigned(then.key(), 0, then.keyLength(), now.key(), 0, now.keyLength());
      if (order != 0 || then.sequence() != now.sequence()) {
        return keyOf(order < 0 ? then : now);
      }
      had = skipTombstones(then, then.next());
      has = skipTombstones(now, now.next());
    }
    return had || has ? keyOf(had ? then : now) : Optional.empty();
  }

  private static boolean skipTombstones(EntryScanner scanner, boolean onEntry) {
    boolean found = onEntry;
    while (found && scanner.deleted()) {
      found = scanner.next();
    }
    return found;
  }

  private static Optional<byte[]> keyOf(EntryScanner scanner) {
    return Optional.of(Arrays.copyOf(scanner.key(), scanner.keyLength()));
  }
}
