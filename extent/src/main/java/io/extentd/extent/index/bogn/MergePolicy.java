package io.extentd.extent.index.bogn;

import io.extentd.extent.index.bubt.BubtSummary;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Chooses what to merge. Each rule looks at one stretch of levels that may be merged with each
 * other, newest first, and at how many bytes the disk has room for.
 */
final class MergePolicy {
  /** From this many levels on, the cheapest neighbours merge whatever their sizes. */
  static final int CROWDED_LEVELS = 20;

  /** Tombstones are worth a rewrite from one in this many of the entries around them. */
  private static final int TOMBSTONE_DENSITY = 8;

  /** The most entries that a merge for tombstones may rewrite for each of them. */
  private static final int TOMBSTONE_COST = 128;

  private MergePolicy() {}

  /**
   * While flushes keep coming: {@code width} or more neighbours of like size. Merging pairs would
   * rewrite each entry once for every doubling of the index.
   */
  static Optional<Merge.Plan> wide(List<Level> levels, double ratio, int width, long roomBytes) {
    for (int start = 0; start + width <= levels.size(); start++) {
      long largest = levels.get(start).bytes();
      long total = largest;
      int end = start + 1;
      while (end < levels.size() && joins(levels.get(end), largest, ratio, roomBytes - total)) {
        largest = Math.max(largest, levels.get(end).bytes());
        total += levels.get(end++).bytes();
      }
      if (end - start >= width) {
        return plan(levels.subList(start, end));
      }
    }
    return Optional.empty();
  }

  /** A level past the ratio to the next, with all further ones that their sum is past it to. */
  static Optional<Merge.Plan> byRatio(List<Level> levels, double ratio, long roomBytes) {
    for (int start = 0; start + 1 < levels.size(); start++) {
      long total = levels.get(start).bytes();
      int end = start + 1;
      while (end < levels.size() && joins(levels.get(end), total, ratio, roomBytes - total)) {
        total += levels.get(end++).bytes();
      }
      if (end - start > 1) {
        return plan(levels.subList(start, end));
      }
    }
    return Optional.empty();
  }

  /** Returns the size of the levels that {@link #byRatio} would merge, given time and room. */
  static long debtBytes(List<Level> levels, double ratio) {
    Optional<Merge.Plan> plan = byRatio(levels, ratio, Long.MAX_VALUE);
    if (plan.isEmpty()) {
      return 0;
    }
    List<Level> merged = plan.get().levels();
    int end = levels.indexOf(merged.get(0)) + merged.size();
    return bytes(merged) + debtBytes(levels.subList(end, levels.size()), ratio);
  }

  /** A level that was written before an instant, with the next. */
  static Optional<Merge.Plan> byAge(List<Level> levels, Instant before, long roomBytes) {
    for (int start = 0; start + 1 < levels.size(); start++) {
      List<Level> pair = levels.subList(start, start + 2);
      if (pair.get(0).written().isBefore(before) && bytes(pair) <= roomBytes) {
        return plan(pair);
      }
    }
    return Optional.empty();
  }

  /** The neighbours that remove levels at the least cost for each. */
  static Optional<Merge.Plan> cheapest(List<Level> levels, long roomBytes) {
    List<Level> best = List.of();
    long bestCost = Long.MAX_VALUE;
    for (int start = 0; start < levels.size(); start++) {
      for (int end = start + 2; end <= levels.size(); end++) {
        long bytes = bytes(levels.subList(start, end));
        if (bytes <= roomBytes && bytes / (end - start - 1) < bestCost) {
          best = levels.subList(start, end);
          bestCost = bytes / (end - start - 1);
        }
      }
    }
    return best.isEmpty() ? Optional.empty() : plan(best);
  }

  /**
   * A level with many tombstones, down to the last level that can hold what they hide. The merge
   * then drops them all, so it is never chosen twice for the same ones.
   *
   * @param all every level of the index
   */
  static Optional<Merge.Plan> forTombstones(List<Level> levels, List<Level> all, long roomBytes) {
    for (int start = 0; start < levels.size(); start++) {
      List<Table> dense = levels.get(start).tables().stream().filter(MergePolicy::isDense).toList();
      if (dense.isEmpty()) {
        continue;
      }
      long tombstones = dense.stream().mapToLong(table -> table.summary().tombstones()).sum();
      int top = all.indexOf(levels.get(start));
      int depth = 0;
      long beneath = 0;
      for (int older = top + 1; older < all.size(); older++) {
        long entries = entriesBeneath(dense, all.get(older));
        beneath += entries;
        depth = entries > 0 ? older - top : depth;
      }
      if (start + depth >= levels.size() || beneath > tombstones * TOMBSTONE_DENSITY) {
        continue;
      }
      List<Level> span = levels.subList(start, start + depth + 1);
      long entries = span.stream().mapToLong(level -> level.sum(BubtSummary::entries)).sum();
      if ((depth == 0 || entries <= tombstones * TOMBSTONE_COST) && bytes(span) <= roomBytes) {
        return plan(span);
      }
    }
    return Optional.empty();
  }

  private static long entriesBeneath(List<Table> tables, Level older) {
    Set<Table> beneath = new HashSet<>();
    for (Table table : tables) {
      int index = older.firstEndingAtOrAbove(table.firstKey(), table.firstKey().length);
      while (index < older.size()
          && older.table(index).overlaps(table.firstKey(), table.lastKey())) {
        beneath.add(older.table(index++));
      }
    }
    return beneath.stream().mapToLong(table -> table.summary().entries()).sum();
  }

  private static boolean isDense(Table table) {
    return table.summary().tombstones() * TOMBSTONE_DENSITY >= table.summary().entries();
  }

  private static boolean joins(Level older, long newerBytes, double ratio, long roomBytes) {
    return newerBytes > ratio * older.bytes() && older.bytes() <= roomBytes;
  }

  private static long bytes(List<Level> levels) {
    return levels.stream().mapToLong(Level::bytes).sum();
  }

  private static Optional<Merge.Plan> plan(List<Level> levels) {
    return Optional.of(new Merge.Plan(List.copyOf(levels), MergePolicy::isDense));
  }
}
