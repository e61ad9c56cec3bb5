package io.extentd.extent.index.bogn;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Turns neighbouring levels into one, a table at a time, so that more urgent work can go between
 * its steps. A table that no other level has a key in is moved instead of rewritten. Not
 * thread-safe.
 */
final class Merge implements AutoCloseable {
  /** A smaller share of a full table than this is rewritten, so that small tables grow. */
  private static final int SMALL_TABLE_DIVISOR = 4;

  /**
   * What to merge.
   *
   * @param levels neighbours, newest first; with one alone, only the chosen tables are rewritten
   * @param rewrites the tables that must not be moved
   */
  record Plan(List<Level> levels, Predicate<Table> rewrites) {}

  private final Parts parts;
  private final Plan plan;
  private final TableWriter writer;
  private final long newest;
  private final long oldest;
  private @Nullable List<Table> moved;
  private int movedPassed;
  private byte[] from = Bounds.LOWEST_KEY;

  /** Takes over the caller's claim on the levels. */
  Merge(Parts parts, Plan plan) {
    this.parts = parts;
    this.plan = plan;
    long bytes = plan.levels.stream().mapToLong(Level::bytes).sum();
    writer = new TableWriter(parts, bytes, parts.health()::closing);
    // Rewriting one level's tables frees space, which is what the reserve is for.
    if (plan.levels.size() > 1) {
      writer.leaveFree(parts.options().reserveBytes());
    }
    newest = plan.levels.get(0).sequence();
    oldest = plan.levels.get(plan.levels.size() - 1).sequence();
  }

  long newestSequence() {
    return newest;
  }

  long writtenBytes() {
    return writer.bytes();
  }

  /** Writes one table, or installs the new level and returns true. */
  boolean step() {
    // A version is held for one step only, or a long merge would pin memory and dropped files.
    try (Version version = parts.catalog().acquire()) {
      List<Level> inputs = version.levels().stream().filter(this::isInput).toList();
      if (moved == null) {
        moved = chooseMoved(version, inputs);
      }
      if (!writeNext(version, inputs, moved)) {
        return false;
      }
    }
    List<Table> movedTables = moved;
    writer.install(() -> parts.catalog().install(levels -> replaceInputs(levels, movedTables)));
    Logs.MERGE.debug(
        "Merged {} levels of {}: wrote {} bytes and moved {} tables",
        plan.levels.size(),
        parts.directory(),
        writer.bytes(),
        movedTables.size());
    return true;
  }

  @Override
  public void close() {
    writer.close();
    parts.catalog().unclaim(plan.levels);
  }

  private boolean isInput(Level level) {
    return level.sequence() <= newest && level.sequence() >= oldest;
  }

  /** Fills the gaps between the moved tables, and returns whether all are done. */
  private boolean writeNext(Version version, List<Level> inputs, List<Table> between) {
    int older = (int) version.levels().stream().filter(level -> level.sequence() < oldest).count();
    TableWriter.TombstoneRule rule =
        tombstone -> version.oldestMightContain(older, tombstone.key(), tombstone.keyLength());
    int tablesBefore = writer.tables().size();
    try (EntryScanner source = version.scanner(inputs)) {
      while (writer.tables().size() == tablesBefore) {
        Table next = movedPassed < between.size() ? between.get(movedPassed) : null;
        byte[] rest = writer.writeTable(source, from, next == null ? null : next.firstKey(), rule);
        if (rest != null) {
          from = rest;
        } else if (next != null) {
          from = Keys.successor(next.lastKey());
          movedPassed++;
        } else {
          return true;
        }
      }
    }
    return false;
  }

  private List<Table> chooseMoved(Version version, List<Level> inputs) {
    long leastBytes = inputs.size() == 1 ? 0 : writer.tableBytes() / SMALL_TABLE_DIVISOR;
    List<Table> chosen = new ArrayList<>();
    for (Level level : inputs) {
      List<Level> others = new ArrayList<>(inputs);
      others.remove(level);
      // Keys are probed, not ranges: a table that straddles a gap in the keys spans many others.
      try (EntryScanner probe = version.scanner(others)) {
        for (Table table : level.tables()) {
          if (table.summary().bytes() >= leastBytes
              && !plan.rewrites.test(table)
              && !probe.seekCeiling(table.firstKey(), Keys.successor(table.lastKey()))) {
            chosen.add(table);
          }
        }
      }
    }
    chosen.sort(Comparator.comparing(Table::firstKey, Arrays::compareUnsigned));
    return chosen;
  }

  private void replaceInputs(List<Level> levels, List<Table> movedTables) {
    List<Level> inputs = levels.stream().filter(this::isInput).toList();
    if (inputs.isEmpty()) {
      // All was discarded meanwhile, and so is all that was written.
      writer.tables().forEach(Table::markObsolete);
      return;
    }
    Set<Table> present = new HashSet<>();
    inputs.forEach(level -> present.addAll(level.tables()));
    List<Table> tables = new ArrayList<>(writer.tables());
    movedTables.stream().filter(present::contains).forEach(tables::add);
    tables.sort(Comparator.comparing(Table::firstKey, Arrays::compareUnsigned));
    Level first = inputs.get(0);
    Instant written = plan.levels.size() == 1 ? first.written() : parts.clock().instant();
    levels.removeAll(inputs);
    levels.add(parts.catalog().newLevel(newest, written, first.applicationData(), tables));
  }
}
