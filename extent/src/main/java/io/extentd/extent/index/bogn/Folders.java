package io.extentd.extent.index.bogn;

import io.extentd.ExtentException;
import io.extentd.extent.index.bubt.BubtFiles;
import io.extentd.extent.index.bubt.BubtSummary;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Where the files of an index are: its directory, and a folder named by its id in each disk path.
 * Thread-safe.
 */
final class Folders {
  private static final Pattern TABLE_FILE =
      Pattern.compile("(\\d{10,18})\\.bubt(" + Pattern.quote(BubtFiles.VALUE_LOG_SUFFIX) + ")?");

  private final Disk disk;
  private final Path directory;
  private final UUID id;
  private final BubtFiles trees;
  private final List<Path> tableFolders;
  private final AtomicLong lastNumber = new AtomicLong();
  private final Queue<Path> obsolete = new ConcurrentLinkedQueue<>();
  private final Set<Table> held = ConcurrentHashMap.newKeySet();
  private volatile boolean keepsAll;
  private volatile Runnable onObsolete = () -> {};

  /** The tables found at the start that no manifest has claimed. */
  private final Map<Long, Path> unclaimed = new ConcurrentHashMap<>();

  /** Lists the folders, and changes nothing. */
  Folders(Disk disk, Path directory, UUID id, BognOptions options) throws IOException {
    this.disk = disk;
    this.directory = directory;
    this.id = id;
    trees = options.trees();
    tableFolders =
        options.diskPaths().isEmpty()
            ? List.of(directory)
            : options.diskPaths().stream().map(this::within).toList();
    for (Path folder : Stream.concat(Stream.of(directory), tableFolders.stream()).toList()) {
      for (String name : disk.list(folder)) {
        Matcher table = TABLE_FILE.matcher(name);
        if (table.matches()) {
          long number = Long.parseLong(table.group(1));
          unclaimed.put(number, tablePath(folder, number));
          lastNumber.accumulateAndGet(number, Math::max);
        }
      }
    }
  }

  UUID id() {
    return id;
  }

  BubtFiles trees() {
    return trees;
  }

  List<Path> tableFolders() {
    return tableFolders;
  }

  /** Returns the folder of the log, given a {@link BognOptions#logPath} that is not "none". */
  Path logFolder(String logPath) {
    return logPath.isEmpty() ? directory : within(Path.of(logPath));
  }

  boolean hasUnclaimedTables() {
    return !unclaimed.isEmpty();
  }

  /** Returns a table that the manifest names. If it may be missing, its reads then fail. */
  Table claim(long number, BubtSummary summary, boolean mayBeMissing) {
    Path path = unclaimed.remove(number);
    lastNumber.accumulateAndGet(number, Math::max);
    if (path == null && !mayBeMissing) {
      throw Failures.corrupt(
          tablePath(folderOf(number), number),
          "it is missing, or in a folder that bubt.diskpaths does not name");
    }
    return table(number, path != null ? path : newTablePath(number), summary);
  }

  /** Returns a table with one reference. */
  Table table(long number, Path path, BubtSummary summary) {
    Table table = new Table(this, number, path, summary);
    held.add(table);
    return table;
  }

  void forget(Table table) {
    held.remove(table);
  }

  /** Lets the scanners that outlast the index read on, whatever then happens to its files. */
  void openHeldTables() {
    held.forEach(Table::openIfHeld);
  }

  /** Gives up the tables that a crash left unfinished or outside every commit. */
  void abandonUnclaimed() {
    unclaimed.values().forEach(this::removeLater);
    unclaimed.clear();
  }

  void create() throws IOException {
    for (Path folder : tableFolders) {
      disk.createDirectories(folder);
    }
  }

  long nextNumber() {
    return lastNumber.incrementAndGet();
  }

  /** Returns the path for a new table. The disk paths take turns. */
  Path newTablePath(long number) {
    return tablePath(folderOf(number), number);
  }

  /** Makes the names of all finished tables durable. */
  void sync() throws IOException {
    for (Path folder : tableFolders) {
      sync(folder);
    }
  }

  /** Syncs a folder. A failure is final, unless the folder could not even be opened. */
  void sync(Path folder) throws IOException {
    try {
      disk.syncDirectory(folder);
    } catch (FileSystemException | SyncFailedException e) {
      throw e;
    } catch (IOException e) {
      throw new SyncFailedException("cannot sync " + folder + ": " + e);
    }
  }

  /** Returns the free space beyond a reserve on the fullest disk, which may be below zero. */
  long spareBytes(long reserveBytes) {
    long least = Long.MAX_VALUE;
    try {
      for (Path folder : tableFolders) {
        // A disk path that is new has no folder until the first table is written.
        if (disk.exists(folder)) {
          least = Math.min(least, disk.space(folder).spareBytes(reserveBytes));
        }
      }
    } catch (IOException e) {
      throw Failures.of(e);
    }
    return least;
  }

  /** Sets who is told that {@link #removeObsolete} has work. */
  void onObsolete(Runnable listener) {
    onObsolete = listener;
  }

  /** Leaves a table to {@link #removeObsolete}, so that a reader never waits for an unlink. */
  void removeLater(Path table) {
    obsolete.add(table);
    onObsolete.run();
  }

  /** Leaves obsolete tables to the next start from now on. */
  void keepAll() {
    keepsAll = true;
  }

  void removeObsolete() {
    for (Path table = obsolete.poll(); table != null; table = obsolete.poll()) {
      try {
        if (!keepsAll) {
          trees.remove(table);
        }
      } catch (ExtentException e) {
        Logs.FILES.warn(
            "Cannot remove {}, so it stays until the next start: {}", table, e.getMessage());
      }
    }
  }

  /** As {@link #removeObsolete}, when no later start could try again. */
  void removeObsoleteOrFail() {
    for (Path table = obsolete.poll(); table != null; table = obsolete.poll()) {
      trees.remove(table);
    }
  }

  private Path within(Path diskPath) {
    return diskPath.resolve(id.toString());
  }

  private Path folderOf(long number) {
    return tableFolders.get((int) (number % tableFolders.size()));
  }

  private static Path tablePath(Path folder, long number) {
    return folder.resolve(String.format(Locale.ROOT, "%010d.bubt", number));
  }
}
