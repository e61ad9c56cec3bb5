package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.EntryScanner;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Puts frozen memory levels on disk as one level, and may complete a commit. Not thread-safe. */
final class Flush {

  private final Parts parts;
  private final List<MemoryLevel> memory;
  private final @Nullable Commit commit;
  private final @Nullable WorkingSet workingSet;

  /** Takes the levels newest first. There may be none, for a commit of application data alone. */
  Flush(
      Parts parts,
      List<MemoryLevel> memory,
      @Nullable Commit commit,
      @Nullable WorkingSet workingSet) {
    this.parts = parts;
    this.memory = memory;
    this.commit = commit;
    this.workingSet = workingSet;
  }

  /** Returns how many bytes it wrote. */
  long run() {
    if (memory.isEmpty()) {
      parts.catalog().install(levels -> {}, memory, commit);
      return 0;
    }
    List<Level> joined = levelToJoin();
    if (!joined.isEmpty() && parts.catalog().claim(joined)) {
      try {
        return write(joined);
      } catch (ExtentException e) {
        if (e.code() != ErrorCode.DISK_FULL && e.code() != ErrorCode.CORRUPT) {
          throw e;
        }
        Logs.FLUSH.debug(
            "A flush of {} starts a new level instead: {}", parts.directory(), e.getMessage());
        parts.storage().folders().removeObsolete();
      } finally {
        parts.catalog().unclaim(joined);
      }
    }
    return write(List.of());
  }

  /** Returns the newest level if the flush is to merge with it, or else none. */
  private List<Level> levelToJoin() {
    List<Level> levels = parts.catalog().peek().levels();
    // Memory that fills between commits means that writers may soon wait, so take the shortest way.
    if (commit == null
        || levels.isEmpty()
        || !parts.catalog().commit().includes(levels.get(0))
        || !parts.options().merges()
        || memory.stream().anyMatch(MemoryLevel::isFull)) {
      return List.of();
    }
    Level newest = levels.get(0);
    boolean joins =
        dataBytes() >= parts.options().flushRatio() * newest.bytes() && !newest.damaged();
    return joins ? List.of(newest) : List.of();
  }

  private long dataBytes() {
    return memory.stream().mapToLong(MemoryLevel::dataBytes).sum();
  }

  private long write(List<Level> joined) {
    // Closing waits for a commit that was asked for, and abandons any other flush.
    BooleanSupplier abandoned = commit == null ? parts.health()::closing : () -> false;
    long sequence = memory.get(0).sequence();
    long bytes = dataBytes() + joined.stream().mapToLong(Level::bytes).sum();
    try (TableWriter writer = new TableWriter(parts, bytes, abandoned)) {
      Predicate<Level> isJoined =
          level -> !joined.isEmpty() && level.sequence() == joined.get(0).sequence();
      try (Version version = parts.catalog().acquire()) {
        List<Run> runs = new ArrayList<>(memory);
        version.levels().stream().filter(isJoined).forEach(runs::add);
        writeTables(version, runs, writer);
        if (workingSet != null) {
          try (EntryScanner flushed = version.scanner(memory)) {
            workingSet.refresh(flushed, sequence);
          }
        }
      }
      Level level =
          parts.catalog().newLevel(sequence, parts.clock().instant(), new byte[0], writer.tables());
      Consumer<List<Level>> change =
          levels -> {
            levels.removeIf(isJoined);
            levels.add(level);
          };
      writer.install(() -> parts.catalog().install(change, memory, commit));
      Logs.FLUSH.debug(
          "Flushed {} up to sequence {}: {} bytes", parts.directory(), sequence, level.bytes());
      return level.bytes();
    }
  }

  private static void writeTables(Version version, List<Run> runs, TableWriter writer) {
    try (EntryScanner source = version.scanner(runs)) {
      byte[] from = Bounds.LOWEST_KEY;
      while (from != null) {
        from = writer.writeTable(source, from, null, TableWriter.TombstoneRule.KEEP_ALL);
      }
    }
  }
}
