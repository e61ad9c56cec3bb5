package io.extentd.extent.repair;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.commit.ClusterBackup;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.OverlayDisk;
import io.extentd.extent.journal.JournalScan;
import io.extentd.extent.journal.Segments;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;

/** Lets a tool into a folder, once it is known to hold a store that no one else is writing. */
final class StoppedStore {
  /** What a tool does while it holds the lock. */
  interface Work<T> {
    T in(DataFolder folder) throws IOException;
  }

  private final DataFolder folder;

  StoppedStore(Disk disk, Path directory) {
    folder = new DataFolder(disk, directory.toAbsolutePath().normalize());
  }

  DataFolder folder() {
    return folder;
  }

  /** Runs work whose writes stay in memory. Other readers may have the folder meanwhile. */
  <T> T read(Work<T> work) {
    return run(new DataFolder(new OverlayDisk(folder.disk()), folder.root()), work);
  }

  <T> T write(Work<T> work) {
    return run(folder, work);
  }

  @SuppressWarnings("try") // The locks are only held.
  private <T> T run(DataFolder view, Work<T> work) {
    try {
      requireStore();
      // A node that waits to found a cluster with this store holds only its own lock.
      try (Closeable node = new OverlayDisk(folder.disk()).lock(folder.clusterLock(), true);
          Closeable lock = view.disk().lock(view.lock(), false)) {
        return work.in(view);
      }
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  private void requireStore() throws IOException {
    folder.requireNoUnfinishedBackup();
    ClusterBackup.requireNoParts(folder);
    if (!holdsStore()) {
      throw new ExtentException(
          ErrorCode.NOT_FOUND,
          folder.root() + " holds no store; give --data the folder that the daemon uses");
    }
  }

  /** Names alone do not make a store: other programs have files called "checkpoint" too. */
  private boolean holdsStore() throws IOException {
    Disk disk = folder.disk();
    try {
      return (disk.exists(folder.journal())
              && !JournalScan.isAbsent(new Segments(disk, folder.journal(), 0)))
          || FolderFile.list(folder).stream().anyMatch(file -> file.kind().isPresent());
    } catch (NotDirectoryException e) {
      return false;
    }
  }
}
