package io.extentd.extent.index.bogn;

import io.extentd.ExtentException;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.Failures;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Applies the {@link MergePolicy} to the levels that are free to be merged. Not thread-safe. */
final class MergePlanner {
  /** A table is rewritten once this share of it is discarded. */
  private static final double TRIM_SHARE = 0.3;

  private final Parts parts;
  private final BognOptions options;

  MergePlanner(Parts parts) {
    this.parts = parts;
    options = parts.options();
  }

  /**
   * Chooses a merge.
   *
   * @param above only levels with a higher sequence number may take part
   * @param ticking whether to apply the rules that are checked once a tick
   * @param quiet whether flushes have paused
   */
  Optional<Merge.Plan> merge(long above, boolean ticking, boolean quiet) {
    List<Level> all = parts.catalog().peek().levels();
    List<List<Level>> stretches = stretches(all, above);
    if (stretches.isEmpty()) {
      return Optional.empty();
    }
    long room = roomBytes(options.reserveBytes());
    double ratio = options.compactRatio();
    List<Function<List<Level>, Optional<Merge.Plan>>> rules = new ArrayList<>();
    if (ticking && quiet) {
      rules.add(levels -> MergePolicy.byRatio(levels, ratio, room));
    }
    rules.add(levels -> MergePolicy.wide(levels, ratio, options.compactWidth(), room));
    long free = stretches.stream().mapToLong(List::size).sum();
    if (free >= MergePolicy.CROWDED_LEVELS || all.size() >= Health.MAX_LEVELS) {
      rules.add(levels -> MergePolicy.cheapest(levels, room));
    }
    if (ticking && quiet) {
      rules.add(levels -> MergePolicy.forTombstones(levels, all, room));
    }
    if (ticking && !options.compactPeriod().isZero()) {
      Instant before = parts.clock().instant().minus(options.compactPeriod());
      rules.add(levels -> MergePolicy.byAge(levels, before, room));
    }
    return rules.stream()
        .flatMap(rule -> stretches.stream().map(rule))
        .flatMap(Optional::stream)
        .findFirst();
  }

  /** Chooses the table with the largest discarded share, if that is worth a rewrite and fits. */
  Optional<Merge.Plan> trim() {
    Merge.Plan best = null;
    double bestShare = TRIM_SHARE;
    try (Version version = parts.catalog().acquire()) {
      for (Level level : version.levels()) {
        for (Table table : parts.catalog().isClaimed(level) ? List.<Table>of() : level.tables()) {
          double share = table.damaged() ? 0 : table.discardedShare(parts.discarded());
          if (share >= bestShare && (1 - share) * table.summary().bytes() <= roomBytes(0)) {
            best = new Merge.Plan(List.of(level), table::equals);
            bestShare = share;
          }
        }
      }
    }
    return Optional.ofNullable(best);
  }

  /** Returns why there are too many levels though no merge can be chosen. */
  ExtentException obstacle() {
    return parts
        .catalog()
        .peek()
        .tables()
        .filter(Table::damaged)
        .findFirst()
        .<ExtentException>map(
            table -> Failures.corrupt(table.path(), "it keeps levels from being merged"))
        .orElseGet(() -> Failures.of(new DiskFullException(parts.directory())));
  }

  /**
   * Cuts the levels where a merge must not cross: at one that is taken or damaged, and at the
   * latest commit, whose levels must stay free of later writes.
   */
  private List<List<Level>> stretches(List<Level> levels, long above) {
    Commit commit = parts.catalog().commit();
    List<List<Level>> stretches = new ArrayList<>();
    Level previous = null;
    for (Level level : levels) {
      if (level.sequence() <= above || level.damaged() || parts.catalog().isClaimed(level)) {
        previous = null;
        continue;
      }
      if (previous == null || commit.includes(previous) != commit.includes(level)) {
        stretches.add(new ArrayList<>());
      }
      stretches.get(stretches.size() - 1).add(level);
      previous = level;
    }
    return stretches;
  }

  /** A merge leaves a fifth of the free space to flushes and to whatever shares the disk. */
  private long roomBytes(long reserveBytes) {
    return parts.storage().folders().spareBytes(reserveBytes) / 5 * 4;
  }
}
