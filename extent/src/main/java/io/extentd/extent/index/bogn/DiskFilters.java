package io.extentd.extent.index.bogn;

import io.extentd.ExtentException;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.bubt.Bubt;
import io.extentd.extent.index.bubt.KeyFilter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The filters of all disk levels, arranged for speed. The ends of the tables cut the keys into
 * spans, each of which lies within one table of a level at most. One search finds the span, and
 * with no branch between the probes of its filters, their cache misses overlap. The caller keeps
 * the levels' version alive. Thread-safe.
 */
final class DiskFilters {
  /** The levels that may have keys in a span: by their filter if one serves, or else whole. */
  record Span(KeyFilter[] filters, Level[] others) {
    static final Span EMPTY = new Span(new KeyFilter[0], new Level[0]);

    /** As {@link Run#mightContain}, for all the levels. */
    boolean mightContain(byte[] prefix, int length, long hash) {
      boolean found = KeyFilter.anyMightContain(filters, hash);
      try {
        for (Level level : others) {
          found |= level.mightContain(prefix, length, hash);
        }
        return found;
      } catch (ExtentException e) {
        // A filter that cannot be read rules nothing out. A read of the key reports the failure.
        return true;
      }
    }
  }

  private final List<Level> levels;
  private final int filterPrefix;

  /** The highest filter prefix of each span, in order. */
  private final byte[][] ends;

  // Filled on first use. A span's fields are final, so threads may race to do that.
  private final @Nullable Span[] spans;

  DiskFilters(List<Level> levels, int filterPrefix) {
    this.levels = levels;
    this.filterPrefix = filterPrefix;
    Set<byte[]> prefixes = new TreeSet<>(Keys::compare);
    levels.forEach(level -> level.tables().forEach(table -> prefixes.add(prefix(table.lastKey()))));
    ends = prefixes.toArray(byte[][]::new);
    spans = new Span[ends.length];
  }

  /** Returns the span of a filter prefix. */
  Span spanOf(byte[] prefix, int length) {
    int index = SortedKeys.ceiling(ends, prefix, length);
    if (index == ends.length) {
      return Span.EMPTY;
    }
    Span span = spans[index];
    if (span == null) {
      span = spanEndingAt(ends[index]);
      spans[index] = span;
    }
    return span;
  }

  private Span spanEndingAt(byte[] end) {
    List<KeyFilter> filters = new ArrayList<>();
    List<Level> others = new ArrayList<>();
    for (Level level : levels) {
      int index = level.firstEndingAtOrAbove(end, end.length);
      if (index < level.size() && Keys.compare(prefix(level.table(index).firstKey()), end) <= 0) {
        filterOf(level.table(index)).ifPresentOrElse(filters::add, () -> others.add(level));
      }
    }
    return new Span(filters.toArray(KeyFilter[]::new), others.toArray(Level[]::new));
  }

  private Optional<KeyFilter> filterOf(Table table) {
    try {
      Bubt tree = table.tree();
      return tree.filterPrefix() == filterPrefix ? tree.wholeFilter() : Optional.empty();
    } catch (ExtentException e) {
      // The level is asked each time instead, and fails for the keys that the table may hold.
      return Optional.empty();
    }
  }

  private byte[] prefix(byte[] key) {
    return Arrays.copyOf(key, KeyFilter.prefixLength(key.length, filterPrefix));
  }
}
