package io.extentd.extent.index.bogn;

import io.extentd.extent.io.Failures;
import io.extentd.extent.io.Pinned;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The current {@link Version} of a durable index and its latest {@link Commit}. Only levels that
 * the commit includes are in the manifest, so a crash or a close returns the index exactly to it.
 * Thread-safe.
 */
final class Catalog {
  private final Storage storage;
  private final int filterPrefix;

  /** Held across a change of the disk levels, and so across a manifest's syncs. */
  private final Object installing = new Object();

  private final Set<Long> claimedLevels = new HashSet<>();
  private volatile Version current;
  private volatile Commit commit;
  private volatile boolean closed;
  private volatile Runnable onChange = () -> {};

  Catalog(Storage storage, int filterPrefix) {
    this.storage = storage;
    this.filterPrefix = filterPrefix;
    commit = storage.found().commit();
    current = new Version(List.of(), storage.found().levels(), commit.sequence(), filterPrefix);
    current.tables().forEach(Table::release);
  }

  /** Sets who is told when the disk levels change. */
  void onChange(Runnable listener) {
    onChange = listener;
  }

  /** Returns the current version, which the caller must close. */
  Version acquire() {
    while (!closed) {
      Version version = current;
      if (version.tryRetain()) {
        return version;
      }
    }
    throw Bogn.closedError();
  }

  /** Returns the current version for its figures alone: its trees may be closed at any time. */
  Version peek() {
    return current;
  }

  Commit commit() {
    return commit;
  }

  List<DiskSnapshot> snapshots() {
    return committed(current.levels(), commit).stream().map(DiskSnapshot::of).toList();
  }

  /** Waits for a manifest that is being written, so that the commit and its levels agree. */
  Pinned pin() {
    synchronized (installing) {
      try (Version version = acquire()) {
        return storage.pin(commit, committed(version.levels(), commit));
      }
    }
  }

  Level newLevel(long sequence, Instant written, byte[] applicationData, List<Table> tables) {
    return new Level(sequence, written, applicationData, tables, filterPrefix);
  }

  synchronized void addMemory(MemoryLevel newest) {
    List<MemoryLevel> memory = new ArrayList<>(current.memory());
    memory.add(0, newest);
    publish(memory, current.levels(), current.flushedSequence());
  }

  /** Reserves levels for one rewriting, unless one of them is taken or has gone. */
  synchronized boolean claim(List<Level> levels) {
    boolean free = levels.stream().allMatch(l -> !isClaimed(l) && current.levels().contains(l));
    if (free) {
      levels.forEach(level -> claimedLevels.add(level.sequence()));
    }
    return free;
  }

  synchronized boolean isClaimed(Level level) {
    return claimedLevels.contains(level.sequence());
  }

  void unclaim(List<Level> levels) {
    synchronized (this) {
      levels.forEach(level -> claimedLevels.remove(level.sequence()));
    }
    onChange.run();
  }

  /** Changes the disk levels, in a way that leaves what the index holds as it is. */
  void install(Consumer<List<Level>> change) {
    install(change, List.of(), null);
  }

  /**
   * Changes the disk levels, and retires the tables that this leaves out.
   *
   * @param change edits a copy of the levels; the order and empty levels are seen to here
   * @param flushed the memory levels that the change has put on disk, newest first
   * @param next the commit that the change completes, if any
   */
  void install(Consumer<List<Level>> change, List<MemoryLevel> flushed, @Nullable Commit next) {
    synchronized (installing) {
      List<Level> before = current.levels();
      List<Level> after = new ArrayList<>(before);
      change.accept(after);
      after.removeIf(level -> level.size() == 0);
      after.sort(Comparator.comparingLong(Level::sequence).reversed());
      if (next != null && !after.isEmpty()) {
        after.set(0, after.get(0).withApplicationData(next.applicationData()));
      }
      if (next != null || !committed(after, commit).equals(committed(before, commit))) {
        record(next != null ? next : commit, after);
      }
      Set<Table> kept = new HashSet<>();
      after.forEach(level -> kept.addAll(level.tables()));
      current.tables().filter(table -> !kept.contains(table)).forEach(Table::markObsolete);
      synchronized (this) {
        List<MemoryLevel> memory = new ArrayList<>(current.memory());
        memory.removeAll(flushed);
        publish(
            memory,
            after,
            flushed.isEmpty() ? current.flushedSequence() : flushed.get(0).sequence());
      }
    }
    onChange.run();
  }

  /** Lets go of the current version, and of what no commit includes. Nothing may be running. */
  synchronized void close() {
    closed = true;
    for (Level level : current.levels()) {
      if (!commit.includes(level)) {
        level.tables().forEach(Table::markObsolete);
      }
    }
    current.close();
  }

  private void record(Commit next, List<Level> levels) {
    try {
      storage.write(next, committed(levels, next));
    } catch (IOException e) {
      throw Failures.of(e);
    }
    commit = next;
  }

  private static List<Level> committed(List<Level> levels, Commit commit) {
    return levels.stream().filter(commit::includes).toList();
  }

  private void publish(List<MemoryLevel> memory, List<Level> levels, long flushedSequence) {
    Version old = current;
    current = new Version(memory, levels, flushedSequence, filterPrefix);
    old.close();
  }
}
