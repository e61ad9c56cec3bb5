package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The durable half of an index: it recovers the files, runs the flushing and merging threads, and
 * shuts them down. Thread-safe.
 */
final class Persistence {
  private final Parts parts;
  private final @Nullable WriteLog log;
  private final @Nullable WorkingSet workingSet;
  private final Flusher flusher;
  private final Merger merger;

  private Persistence(Path directory, BognOptions options, InstantSource clock, Storage storage) {
    Catalog catalog = new Catalog(storage, options.filterPrefix());
    Health health = new Health(catalog, options);
    parts = new Parts(directory, options, clock, storage, catalog, health, new DiscardedRanges());
    log = options.logs() ? new WriteLog(storage, options) : null;
    workingSet =
        options.workingSet()
            ? new WorkingSet(options.residentBytes(), catalog.commit().sequence())
            : null;
    flusher = new Flusher(parts, log, workingSet);
    merger = new Merger(parts, flusher::isQuiet);
  }

  /** Reads the manifest. The caller goes on with {@link #start}, and in any case closes it. */
  static Persistence read(Disk disk, Path directory, BognOptions options, InstantSource clock) {
    try {
      return new Persistence(directory, options, clock, Storage.read(disk, directory, options));
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  /** Replays the log into a sink, syncs all that was found, and starts the threads. */
  void start(Consumer<List<Mutation>> sink) {
    Storage storage = parts.storage();
    String logPath = storage.found().logPath();
    boolean moved = !logPath.equals(parts.options().logPath());
    try {
      List<Path> files =
          logPath.equals(BognOptions.NO_LOG)
              ? List.of()
              : LogReader.files(storage.disk(), storage.folders().logFolder(logPath));
      Consumer<List<Mutation>> target = moved ? mutations -> refuseMovedLog(logPath) : sink;
      LogReader reader = new LogReader(storage.disk(), catalog().commit().sequence(), target);
      long last = reader.replay(files);
      storage.start();
      if (log != null && !moved) {
        if (reader.lastRecord().isPresent()) {
          log.rewrite(reader.lastRecord().get());
        }
        log.adopt(files, last);
      }
    } catch (IOException e) {
      throw Failures.of(e);
    }
    storage.folders().onObsolete(merger::wake);
    catalog().onChange(this::levelsChanged);
    flusher.start();
    merger.start();
  }

  Catalog catalog() {
    return parts.catalog();
  }

  Health health() {
    return parts.health();
  }

  DiscardedRanges discarded() {
    return parts.discarded();
  }

  Unflushed unflushed() {
    return flusher.unflushed();
  }

  /** Makes a write durable, if there is a log. */
  void log(List<Mutation> mutations) {
    if (log != null) {
      try {
        log.append(new LogRecord(unflushed().sequence() + 1, mutations));
      } catch (IOException e) {
        throw health().assess(Failures.of(e));
      }
    }
  }

  Optional<Entry> get(byte[] key) {
    try (Version version = catalog().acquire()) {
      if (workingSet != null) {
        return workingSet.get(version, key);
      }
      try (EntryScanner scanner = version.scanner()) {
        return scanner.seekExact(key) ? Optional.of(scanner.entry()) : Optional.empty();
      }
    }
  }

  long memoryBytes() {
    return catalog().peek().memoryBytes() + (workingSet == null ? 0 : workingSet.bytes());
  }

  long diskBytes() {
    return catalog().peek().levels().stream().mapToLong(Level::bytes).sum();
  }

  BognStatistics statistics(long memoryBytes) {
    return new BognStatistics(
        unflushed().sequence(),
        memoryBytes,
        diskBytes(),
        catalog().peek().levels().size(),
        MergePolicy.debtBytes(catalog().peek().levels(), parts.options().compactRatio()),
        flusher.flushCount(),
        flusher.flushedBytes(),
        merger.mergeCount(),
        merger.mergedBytes(),
        discarded().size());
  }

  long estimateBytes(byte[] from, byte[] end) {
    try (Version version = catalog().acquire()) {
      return version.memory().stream().mapToLong(level -> level.bytesBetween(from, end)).sum()
          + version.tables().mapToLong(table -> table.bytesBetween(from, end)).sum();
    }
  }

  void compact(Merger.Goal goal) {
    requireOutsideCallback();
    ExtentException.await(unflushed().commit(null));
    merger.compact(goal);
  }

  void validate() {
    try (Version version = catalog().acquire()) {
      version.memory().forEach(MemoryLevel::validate);
      List<Level> levels = version.levels();
      for (int i = 0; i < levels.size(); i++) {
        levels.get(i).validate(i + 1 < levels.size() ? levels.get(i + 1).sequence() : 0);
      }
    }
  }

  /** Refuses what would make the flushing thread wait for itself. */
  void requireOutsideCallback() {
    if (flusher.isCurrentThread()) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED,
          "a commit's callback runs on the flushing thread; make this call from another thread");
    }
  }

  /** Call it once no write is under way. */
  void close() {
    health().startClosing();
    flusher.join();
    merger.join();
    catalog().close();
    parts.storage().folders().openHeldTables();
    if (log != null) {
      log.endFile();
    }
    parts.storage().close(health().finalFailure() == null);
  }

  private void levelsChanged() {
    health().levelsChanged();
    merger.wake();
  }

  private void refuseMovedLog(String logPath) {
    throw new ExtentException(
        ErrorCode.INVALID_ARGUMENT,
        "the index in %s has writes in its log; open it with logpath=\"%s\" and commit before changing that"
            .formatted(parts.directory(), logPath));
  }
}
