package io.extentd.extent.index.bogn;

import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Reads and replaces the manifest. A spare copy keeps room for the next one, because dropping
 * tables is how a full disk gets space back, and that takes a new manifest. Not thread-safe.
 */
final class ManifestFile {
  static final String NAME = "manifest";
  static final String SPARE_NAME = "manifest.spare";
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(10);
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final Disk disk;
  private final Path directory;
  private final Path path;
  private final Path spare;

  ManifestFile(Disk disk, Path directory) {
    this.disk = disk;
    this.directory = directory;
    path = directory.resolve(NAME);
    spare = directory.resolve(SPARE_NAME);
  }

  Path path() {
    return path;
  }

  /** Returns the checked body, or nothing if there is no manifest. */
  Optional<ByteBuffer> read() throws IOException {
    if (!disk.exists(path)) {
      return Optional.empty();
    }
    return Optional.of(FileKind.BOGN_MANIFEST.unwrap(disk.readAll(path), path));
  }

  /** Makes sure of a manifest that a killed process may have left in the page cache alone. */
  void sync() throws IOException {
    try (DiskFile file = disk.open(path, Disk.Mode.READ)) {
      file.sync();
    }
    disk.syncDirectory(directory);
  }

  /**
   * Durably replaces the manifest.
   *
   * @throws SyncFailedException if either manifest may be found after a crash; with any other
   *     exception the old one stands
   */
  void replace(Manifest manifest) throws IOException {
    ByteBuffer content = manifest.encode();
    try (DiskFile out = disk.open(spare, Disk.Mode.WRITE)) {
      out.write(content.duplicate(), 0);
      out.truncate(content.remaining());
      out.sync();
    }
    try {
      disk.rename(spare, path);
    } catch (DiskFullException e) {
      throw e;
    } catch (IOException e) {
      throw inDoubt(e);
    }
    syncRenaming();
    try (DiskFile out = disk.open(spare, Disk.Mode.WRITE)) {
      out.write(content, 0);
    } catch (IOException e) {
      Logs.FILES.debug("Cannot keep room for the next manifest in {}: {}", directory, e.toString());
    }
  }

  /** There is no way back from the renaming, so a shortage of descriptors is waited out. */
  private void syncRenaming() throws SyncFailedException {
    for (long start = System.nanoTime(); ; LockSupport.parkNanos(RETRY_NANOS)) {
      try {
        disk.syncDirectory(directory);
        return;
      } catch (IOException e) {
        if (!Failures.isOutOfDescriptors(e) || System.nanoTime() - start > PATIENCE_NANOS) {
          throw inDoubt(e);
        }
      }
    }
  }

  private SyncFailedException inDoubt(IOException cause) {
    return new SyncFailedException("cannot make " + path + " durable: " + cause);
  }
}
