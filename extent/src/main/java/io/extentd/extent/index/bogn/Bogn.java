package io.extentd.extent.index.bogn;

import static java.util.Objects.requireNonNull;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Index;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.index.Range;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Pinned;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A log-structured merge index. Writes go to a tree in memory, which is frozen and flushed to a
 * level of immutable files, and levels are merged in the background. docs/bogn.md explains the
 * settings. Thread-safe.
 *
 * <p>After a crash or a close, a durable index with a log has every write that returned. With
 * {@code logpath=none} it is exactly as of its latest {@link #commit}, whatever was flushed since.
 */
public final class Bogn implements Index {
  /** The settings and their defaults. */
  public static final Settings DEFAULTS = BognOptions.DEFAULTS;

  private static final int PURGE_BATCH = 1024;

  private final Disk disk;
  private final Path directory;
  private final BognOptions options;

  /** All entries, unless the index may be larger than memory. */
  private final @Nullable MemoryLevel resident;

  /** Null unless the index is durable. */
  private final @Nullable Persistence persistence;

  private final WritePath writes;
  private volatile boolean closed;

  private Bogn(Disk disk, Path directory, BognOptions options, @Nullable Persistence persistence) {
    this.disk = disk;
    this.directory = directory;
    this.options = options;
    this.persistence = persistence;
    resident =
        options.largerThanMemory()
            ? null
            : MemoryLevel.resident(options, persistence == null ? null : persistence.catalog());
    writes = new WritePath(resident, persistence, persistence != null && options.logs());
  }

  /** As {@link #open(Disk, Path, Settings)}, on the machine's file system. */
  public static Bogn open(Path directory, Settings settings) {
    return open(Disk.local(), directory, settings);
  }

  /**
   * Opens the index in a directory, or a new one. With {@code dgm} it reads only the manifest and
   * the log, so damage to another file is reported by the read that meets it.
   *
   * @param settings override the {@link #DEFAULTS}
   */
  public static Bogn open(Disk disk, Path directory, Settings settings) {
    return open(disk, directory, settings, InstantSource.system());
  }

  /** As {@link #open(Disk, Path, Settings)}, with the clock that periods are measured by. */
  public static Bogn open(Disk disk, Path directory, Settings settings, InstantSource clock) {
    BognOptions options = BognOptions.of(disk, settings);
    Path absolute = directory.toAbsolutePath().normalize();
    if (!options.durable()) {
      return new Bogn(disk, absolute, options, null);
    }
    Persistence persistence = Persistence.read(disk, absolute, options, clock);
    Bogn index = null;
    try {
      index = new Bogn(disk, absolute, options, persistence);
      persistence.start(index.writes::replay);
    } catch (RuntimeException e) {
      if (index != null) {
        index.close();
      } else {
        persistence.close();
      }
      throw e;
    }
    Logs.INDEX.debug("Opened {} at sequence {}", absolute, index.sequence());
    return index;
  }

  /**
   * Compacts an index that is closed; see {@link #compact(boolean)}.
   *
   * @param settings those that it is opened with
   * @throws ExtentException {@code NOT_FOUND} if there is none, or {@code LOCKED} if it is open
   */
  public static void compact(Disk disk, Path directory, Settings settings, boolean toOneLevel) {
    Storage.requireIndex(disk, directory);
    try (Bogn index = open(disk, directory, settings.with("durable", true).with("dgm", true))) {
      index.compact(toOneLevel);
    }
  }

  /**
   * Removes the files of an index that is closed, if there is one, and no others.
   *
   * @param settings those that it is opened with
   * @throws ExtentException {@code LOCKED} if it is open
   */
  public static void remove(Disk disk, Path directory, Settings settings) {
    Storage.remove(disk, directory.toAbsolutePath().normalize(), BognOptions.of(disk, settings));
  }

  /** Returns the name of the directory. */
  @Override
  public String id() {
    return String.valueOf(directory.getFileName());
  }

  @Override
  public long sequence() {
    requireOpen();
    return writes.sequence();
  }

  /**
   * {@inheritDoc}
   *
   * <p>It never waits for room, so call {@link #awaitRoom} first. Without a log it never touches
   * the disk. With one it keeps its mutations on the heap, and closing it logs them or throws.
   */
  @Override
  public EntryWriter writer() {
    return writes.writer();
  }

  /** {@inheritDoc} It waits for room first. */
  @Override
  public long apply(List<Mutation> mutations, Runnable check) {
    writes.requireNoOpenWriter();
    awaitRoom(mutations.stream().anyMatch(mutation -> mutation.kind() != Mutation.Kind.DELETE));
    return writes.apply(
        () -> {
          check.run();
          return mutations;
        });
  }

  /**
   * Waits while flushing or merging is too far behind. It is cheap when there is room.
   *
   * @throws ExtentException {@code DISK_FULL} or {@code IO_ERROR} if there is no room and the work
   *     that would make some is failing; it is tried again, unless a sync failed, which is final.
   *     {@code LIMIT_EXCEEDED} if the index has to fit in memory and fills it.
   */
  public void awaitRoom() {
    awaitRoom(true);
  }

  /**
   * Makes all earlier writes durable, with some bytes of the caller's, and does not wait for that.
   * Commits that wait together are served as the last of them. One that failed may still take
   * effect. The future's callbacks run on the flushing thread, so they must not block.
   *
   * @throws ExtentException {@code UNSUPPORTED} unless the index is durable
   */
  public CompletableFuture<Void> commit(byte[] applicationData) {
    CompletableFuture<Void> done = new CompletableFuture<>();
    Unflushed.forward(durable("commit").unflushed().commit(applicationData.clone()), done);
    return done;
  }

  /** Returns the data of the latest durable commit, which is empty if there has been none. */
  public byte[] applicationData() {
    requireOpen();
    return persistence == null
        ? new byte[0]
        : persistence.catalog().commit().applicationData().clone();
  }

  /**
   * {@inheritDoc} With {@code memstore=llrb} it waits for a writer that has begun to write, so the
   * writing thread must open its scanners before that.
   */
  @Override
  public EntryScanner scanner() {
    requireOpen();
    return resident != null
        ? resident.scanner()
        : requireNonNull(persistence).catalog().acquire().intoScanner();
  }

  @Override
  public Optional<Entry> get(byte[] key) {
    requireOpen();
    return resident != null ? Index.super.get(key) : requireNonNull(persistence).get(key);
  }

  /**
   * Returns false only if no entry has the filter prefix of the key that is the first {@code
   * keyLength} bytes of an array. It reads one cache line of each level's filter.
   */
  public boolean mightContain(byte[] key, int keyLength) {
    requireOpen();
    if (resident != null) {
      return resident.mightContain(key, keyLength);
    }
    try (Version version = requireNonNull(persistence).catalog().acquire()) {
      return version.mightContain(key, keyLength);
    }
  }

  /**
   * Returns the indexes of the keys that {@link #mightContain(byte[], int)} passes. It is quicker
   * than a call for each, because their cache misses overlap.
   */
  public BitSet mightContain(List<byte[]> keys) {
    requireOpen();
    if (resident != null) {
      return resident.mightContain(keys);
    }
    try (Version version = requireNonNull(persistence).catalog().acquire()) {
      return version.mightContain(keys);
    }
  }

  /**
   * Gives up a range of keys, which the caller promises never to read or write again. Their disk
   * space is freed in the background, and until then reads may find any of them. The range is
   * forgotten when the index closes.
   *
   * @throws ExtentException {@code UNSUPPORTED} unless the index is durable
   */
  public void discard(byte[] from, byte[] toExclusive) {
    requireOpen();
    int order = Keys.compare(from, toExclusive);
    if (order > 0) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "the range from %s to %s runs backwards; give the lower key first"
              .formatted(Keys.describe(from), Keys.describe(toExclusive)));
    } else if (order < 0) {
      durable("discard").discarded().add(from, toExclusive);
    }
  }

  /**
   * Keeps the files of the latest commit, which in another folder are the index as of that commit.
   *
   * @throws ExtentException {@code UNSUPPORTED} unless the index is durable, and has neither value
   *     logs nor disk paths
   */
  public Pinned pin() {
    requireOpen();
    if (!options.diskPaths().isEmpty() || options.trees().hasValueLogs()) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED, "pin needs an index without bubt.diskpaths and bubt.valuelog");
    }
    return durable("pin").catalog().pin();
  }

  /** Returns the committed levels, newest first. */
  public List<DiskSnapshot> snapshots() {
    requireOpen();
    return persistence == null ? List.of() : persistence.catalog().snapshots();
  }

  /**
   * Commits with the latest application data, and merges until the ratios ask for no more, whatever
   * {@code compacttick} is.
   *
   * @param toOneLevel whether to merge all, which drops every tombstone and discarded key
   */
  public void compact(boolean toOneLevel) {
    requireOpen();
    writes.requireNoOpenWriter();
    durable("compact").compact(toOneLevel ? Merger.Goal.ONE_LEVEL : Merger.Goal.SETTLED);
  }

  /** Removes every tombstone. A durable index is committed and compacted to one level for it. */
  public void purgeTombstones() {
    requireOpen();
    if (resident != null) {
      purgeResident();
    }
    if (persistence != null) {
      compact(true);
    }
  }

  /**
   * Reads and checks every level.
   *
   * @throws ExtentException {@code CORRUPT}, naming the file
   */
  public void validate() {
    requireOpen();
    if (resident != null) {
      resident.validate();
    }
    if (persistence != null) {
      persistence.validate();
    }
  }

  /** Returns what counts against the {@code memory} setting. */
  public long memoryBytes() {
    return (resident == null ? 0 : resident.bytes())
        + (persistence == null ? 0 : persistence.memoryBytes());
  }

  /** Returns the size of the disk levels. */
  public long diskBytes() {
    return persistence == null ? 0 : persistence.diskBytes();
  }

  /**
   * Estimates what the keys in [from, end) take on disk, or would once flushed, with the entries
   * that no merge has dropped yet. It walks those that are in memory, and only seeks in the files.
   */
  public long estimateBytes(byte[] from, byte[] end) {
    requireOpen();
    if (Keys.compare(from, end) >= 0) {
      return 0;
    }
    return resident != null
        ? resident.bytesBetween(from, end)
        : Objects.requireNonNull(persistence).estimateBytes(from, end);
  }

  public BognStatistics statistics() {
    requireOpen();
    return persistence == null
        ? new BognStatistics(sequence(), memoryBytes(), 0, 0, 0, 0, 0, 0, 0, 0)
        : persistence.statistics(memoryBytes());
  }

  /** Logs the {@link #statistics} and each of the {@link #snapshots}. */
  public void logStatistics() {
    Logs.INDEX.info("{}: {}", directory, statistics());
    for (DiskSnapshot level : snapshots()) {
      Logs.INDEX.info(
          "{}: level {} has {} entries, {} of them tombstones, in {} files of {} bytes",
          directory,
          level.sequence(),
          level.entries(),
          level.tombstones(),
          level.files(),
          level.bytes());
    }
  }

  /**
   * {@inheritDoc} It finishes a commit that was asked for, and abandons other flushes and merges.
   */
  @Override
  public void close() {
    writes.requireNoOpenWriter();
    if (persistence != null) {
      persistence.requireOutsideCallback();
    }
    writes.close();
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
      if (persistence != null) {
        persistence.close();
      }
      if (resident != null) {
        resident.close();
      }
    }
  }

  @Override
  public void destroy() {
    close();
    if (persistence != null) {
      Storage.remove(disk, directory, options);
    }
  }

  static ExtentException closedError() {
    return new ExtentException(ErrorCode.CLOSED, "the index is closed");
  }

  private void awaitRoom(boolean growing) {
    requireOpen();
    if (growing && resident != null && resident.isFull()) {
      throw MemoryLevel.doesNotFit(options);
    }
    if (persistence != null) {
      persistence.health().awaitRoom();
    }
  }

  private void purgeResident() {
    List<Mutation> batch = new ArrayList<>();
    do {
      byte[] from = batch.isEmpty() ? Bounds.LOWEST_KEY : batch.get(batch.size() - 1).key();
      batch.clear();
      awaitRoom(false);
      writes.apply(
          () -> {
            try (Stream<Entry> entries = scan(Range.ALL.atLeast(from))) {
              entries
                  .filter(Entry::deleted)
                  .limit(PURGE_BATCH)
                  .forEach(e -> batch.add(Mutation.delete(e.key())));
            }
            return batch;
          });
    } while (batch.size() == PURGE_BATCH);
  }

  private Persistence durable(String operation) {
    if (persistence == null) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED, operation + " needs files; open the index with durable=true");
    }
    return persistence;
  }

  private void requireOpen() {
    if (closed) {
      throw closedError();
    }
  }
}
