package io.extentd.extent.repair;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.OverlayDisk;
import io.extentd.extent.io.WholeFile;
import io.extentd.extent.journal.JournalScan;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.settings.Settings;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * Verifies or repairs a stopped store. Besides {@code IO_ERROR}, which is never taken for damage,
 * both throw {@code NOT_FOUND} for a folder that holds no store, {@code LOCKED} for one in use, and
 * {@code UNSUPPORTED_VERSION}, before anything is changed, for a file of a newer format.
 */
public final class StoreRepair {
  /**
   * What a store holds, and whether anything was wrong with it.
   *
   * @param messages by the catalog: after a verification, the lost ones too
   */
  public record Summary(int extents, long messages, boolean damaged) {}

  private interface Work {
    Summary after(Survey survey) throws IOException;
  }

  private final DataFolder folder;
  private final StoreConfig config;

  /** Takes the default settings. */
  public StoreRepair(Path directory) {
    this(Disk.local(), directory, Settings.EMPTY);
  }

  public StoreRepair(Disk disk, Path directory, Settings settings) {
    folder = new DataFolder(disk, directory.toAbsolutePath().normalize());
    config = StoreConfig.of(settings);
  }

  /** Reads all that the next start would rely on, and changes nothing. */
  public Summary verify(RepairListener listener) {
    return run(new OverlayDisk(folder.disk()), listener, Survey::summary);
  }

  /** Verifies, and mends what that finds. If it is interrupted, it can be run again. */
  public Summary repair(RepairListener listener) {
    return run(
        folder.disk(),
        listener,
        survey ->
            survey.summary().damaged()
                ? new Mending(folder, config, survey, listener).run()
                : survey.summary());
  }

  @SuppressWarnings("try") // The lock is only held.
  private Summary run(Disk locking, RepairListener listener, Work work) {
    try {
      requireStore();
      try (Closeable lock = locking.lock(folder.lock(), false)) {
        return work.after(Survey.of(folder, config, listener));
      }
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  /** Names alone do not make a store: other programs have files called "checkpoint" too. */
  private void requireStore() throws IOException {
    folder.requireNoUnfinishedBackup();
    Disk disk = folder.disk();
    if (disk.exists(folder.journal())
        && !JournalScan.isAbsent(new Segments(disk, folder.journal(), 0))) {
      return;
    }
    for (Path file : List.of(folder.checkpoint(), folder.checkpointCopy())) {
      if (disk.exists(file) && WholeFile.read(disk, file, FileKind.CHECKPOINT).isIntact()) {
        return;
      }
    }
    throw new ExtentException(
        ErrorCode.NOT_FOUND,
        folder.root() + " holds no store; name the folder that the daemon uses");
  }
}
