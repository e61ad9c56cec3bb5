package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.LockHeldException;
import io.extentd.extent.io.Pinned;
import java.io.Closeable;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The files of one index: it reads what they hold, owns the lock, and writes manifests.
 * Thread-safe.
 */
final class Storage {
  private static final String LOCK_NAME = "lock";

  private final Disk disk;
  private final Path directory;
  private final BognOptions options;
  private final ManifestFile manifestFile;
  private final ManifestFile.Found foundFiles;
  private final Optional<ByteBuffer> foundBody;
  private final Folders folders;
  private final Manifest found;
  private @Nullable Closeable lock;
  private boolean mended;
  private boolean ready;
  private boolean closed;

  private Storage(Disk disk, Path directory, BognOptions options, @Nullable Closeable lock)
      throws IOException {
    this.disk = disk;
    this.directory = directory;
    this.options = options;
    this.lock = lock;
    manifestFile = new ManifestFile(disk, directory);
    foundFiles = manifestFile.read();
    foundBody = foundFiles.body();
    Path source = (foundFiles.first().isIntact() ? foundFiles.first() : foundFiles.spare()).path();
    UUID id = Decoding.of(source, () -> foundBody.map(Manifest::idOf).orElseGet(UUID::randomUUID));
    folders = new Folders(disk, directory, id, options);
    if (foundBody.isPresent()) {
      ByteBuffer body = Buffers.slice(foundBody.get(), 0, foundBody.get().limit());
      // A spare whose tables are gone is that of a change that failed, and must not be acted on.
      boolean lenient = options.allowMissing() && foundFiles.first().isIntact();
      Manifest.Tables tables = (number, summary) -> folders.claim(number, summary, lenient);
      found = Decoding.of(source, () -> Manifest.decode(body, tables, options.filterPrefix()));
    } else if (folders.hasUnclaimedTables() || !LogReader.files(disk, directory).isEmpty()) {
      // The first manifest is durable before any other file is made, so no crash leaves this.
      throw Failures.corrupt(manifestFile.path(), "it is missing");
    } else {
      found = new Manifest(folders.id(), Commit.NONE, options.logPath(), List.of());
    }
  }

  /** Reads and checks the manifest, and changes nothing. */
  static Storage read(Disk disk, Path directory, BognOptions options) throws IOException {
    Path lockFile = directory.resolve(LOCK_NAME);
    boolean locks = options.locksAtOpen() && disk.exists(lockFile);
    Closeable lock = locks ? disk.lock(lockFile, false) : null;
    try {
      return new Storage(disk, directory, options, lock);
    } catch (IOException | ExtentException e) {
      if (lock != null) {
        lock.close();
      }
      throw e;
    }
  }

  static void requireIndex(Disk disk, Path directory) {
    try {
      if (!disk.exists(directory.toAbsolutePath().normalize().resolve(ManifestFile.NAME))) {
        throw new ExtentException(ErrorCode.NOT_FOUND, "there is no index in " + directory);
      }
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  /** Removes every file of an index, and the folders that this leaves empty. */
  static void remove(Disk disk, Path directory, BognOptions options) {
    try {
      if (disk.exists(directory)) {
        Storage storage = read(disk, directory, options);
        try {
          storage.destroy();
        } finally {
          storage.close(false);
        }
      }
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  Disk disk() {
    return disk;
  }

  Folders folders() {
    return folders;
  }

  ManifestFile.Found foundFiles() {
    return foundFiles;
  }

  /** Returns the manifest as it was at the start. Each of its tables has one reference. */
  Manifest found() {
    return found;
  }

  /** Syncs what was found, and takes the lock unless that can wait for the first write. */
  synchronized void start() throws IOException {
    if (foundBody.isPresent()) {
      manifestFile.sync(foundFiles);
    }
    try {
      if (options.locksAtOpen()) {
        takeOver();
      }
    } catch (IOException e) {
      // A full disk must not stop the start. The first write tries again.
      if (e instanceof LockHeldException || !isFull()) {
        throw e;
      }
    }
  }

  /** Makes ready for new files. */
  synchronized void prepare() throws IOException {
    if (ready) {
      return;
    }
    takeOver();
    if (foundBody.isEmpty() || !found.logPath().equals(options.logPath())) {
      manifestFile.replace(
          new Manifest(folders.id(), found.commit(), options.logPath(), found.levels()));
    }
    folders.create();
    ready = true;
  }

  /** See {@link ManifestFile#replace}. */
  synchronized void write(Commit commit, List<Level> levels) throws IOException {
    prepare();
    folders.sync();
    try {
      manifestFile.replace(new Manifest(folders.id(), commit, options.logPath(), levels));
    } catch (SyncFailedException e) {
      // A start may find either manifest, and a merge under way knows only the old one's tables.
      folders.keepAll();
      throw e;
    }
  }

  Pinned pin(Commit commit, List<Level> levels) {
    Manifest manifest = new Manifest(folders.id(), commit, options.logPath(), levels);
    return new PinnedCommit(disk, folders, manifestFile.path(), manifest);
  }

  private void destroy() throws IOException {
    takeOver();
    // The manifest goes last, so that what a crash leaves can still be found and removed.
    Set<Path> emptied = new TreeSet<>(folders.tableFolders());
    emptied.add(directory);
    if (!found.logPath().equals(BognOptions.NO_LOG)) {
      Path logFolder = folders.logFolder(found.logPath());
      emptied.add(logFolder);
      for (Path log : LogReader.files(disk, logFolder)) {
        disk.delete(log);
      }
    }
    if (!found.levels().isEmpty()) {
      manifestFile.replace(new Manifest(folders.id(), Commit.NONE, found.logPath(), List.of()));
    }
    found.levels().forEach(level -> level.tables().forEach(t -> folders.removeLater(t.path())));
    folders.removeObsoleteOrFail();
    for (Path folder : emptied) {
      if (disk.exists(folder)) {
        disk.syncDirectory(folder);
      }
    }
    for (String name : List.of(ManifestFile.SPARE_NAME, ManifestFile.NAME, LOCK_NAME)) {
      disk.delete(directory.resolve(name));
    }
    disk.syncDirectory(directory);
    for (Path folder : emptied) {
      if (disk.list(folder).isEmpty()) {
        disk.delete(folder);
      }
    }
  }

  /** Gives up the lock, and first removes the obsolete tables if that is safe. */
  synchronized void close(boolean tidy) {
    closed = true;
    if (lock == null) {
      return;
    }
    if (tidy) {
      folders.removeObsolete();
    }
    try {
      lock.close();
    } catch (IOException e) {
      Logs.FILES.warn("Cannot unlock {}: {}", directory, e.toString());
    }
    lock = null;
  }

  private void takeOver() throws IOException {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the index in " + directory + " is closed");
    }
    if (lock == null) {
      disk.createDirectories(directory);
      Path lockFile = directory.resolve(LOCK_NAME);
      Closeable taken = disk.lock(lockFile, false);
      try {
        if (!manifestFile.read().body().equals(foundBody)) {
          throw new LockHeldException(lockFile);
        }
        lock = taken;
      } finally {
        if (lock == null) {
          taken.close();
        }
      }
    }
    if (!mended) {
      // Before any table goes: after a crash, the spare may name some that the manifest does not.
      manifestFile.mend(foundFiles);
      mended = true;
    }
    folders.abandonUnclaimed();
  }

  private boolean isFull() throws IOException {
    Path existing = directory;
    while (existing != null && !disk.exists(existing)) {
      existing = existing.getParent();
    }
    return existing != null && disk.space(existing).usableBytes() == 0;
  }
}
