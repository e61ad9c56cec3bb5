package io.extentd.extent.index.bogn;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.Quarantine;
import io.extentd.extent.io.WholeFile;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Reads and replaces the manifest. A spare copy stands in for a damaged one, and is never older. It
 * also keeps room for the next, because dropping tables is how a full disk gets space back, and
 * that takes a new manifest. Not thread-safe.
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

  private ByteBuffer current = Buffers.heap(0);

  /** The manifest and its spare, which a crash may leave missing or torn. */
  record Found(WholeFile first, WholeFile spare) {
    /** Returns the checked body, or nothing if there is no manifest. */
    Optional<ByteBuffer> body() {
      if (first.damage().isPresent() && !spare.isIntact()) {
        throw first.fault();
      }
      return first.body().or(spare::body);
    }
  }

  ManifestFile(Disk disk, Path directory) {
    this.disk = disk;
    this.directory = directory;
    path = directory.resolve(NAME);
    spare = directory.resolve(SPARE_NAME);
  }

  Path path() {
    return path;
  }

  /** Reads both files. */
  Found read() throws IOException {
    return new Found(
        WholeFile.read(disk, path, FileKind.BOGN_MANIFEST),
        WholeFile.readCache(disk, spare, FileKind.BOGN_MANIFEST));
  }

  /** Makes sure of a manifest that a killed process may have left in the page cache alone. */
  void sync(Found found) throws IOException {
    try (DiskFile file = disk.open(found.first.isIntact() ? path : spare, Disk.Mode.READ)) {
      file.sync();
    }
    disk.syncDirectory(directory);
  }

  /** Makes each file what the manifest was found to be. It needs no room on the disk. */
  void mend(Found found) throws IOException {
    Optional<ByteBuffer> body = found.body();
    if (body.isEmpty()) {
      return;
    }
    current = FileKind.BOGN_MANIFEST.wrap(body.get().duplicate());
    if (!found.first.isIntact()) {
      Logs.FILES.warn("Rebuilding {}: {}", path, found.first.fault().problem());
      // If its sync once failed, it is in the page cache alone, and no sync would store it now.
      try (DiskFile out = disk.open(spare, Disk.Mode.WRITE)) {
        out.write(current.duplicate(), 0);
      }
      sync(found);
      Quarantine.move(disk, path);
      disk.rename(spare, path);
      disk.syncDirectory(directory);
    }
    if (!found.first.body().equals(found.spare.body())) {
      renewSpare();
    }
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
    } catch (SyncFailedException e) {
      throw e;
    } catch (IOException e) {
      renewSpare();
      throw e;
    }
    try {
      disk.rename(spare, path);
    } catch (DiskFullException e) {
      renewSpare();
      throw e;
    } catch (IOException e) {
      throw inDoubt(e);
    }
    syncRenaming();
    current = content;
    renewSpare();
  }

  /** The spare needs no sync: a start writes it again unless it equals the manifest. */
  private void renewSpare() {
    try (DiskFile out = disk.open(spare, Disk.Mode.WRITE)) {
      out.write(current.duplicate(), 0);
      out.truncate(current.remaining());
    } catch (IOException e) {
      Logs.FILES.debug("Cannot keep a spare manifest in {}: {}", directory, e.toString());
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
