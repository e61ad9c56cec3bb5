package io.extentd.extent.repair;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.commit.CheckpointFiles;
import io.extentd.extent.commit.ClusterBackup;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.io.Disk;
import io.extentd.extent.journal.JournalScan;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;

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

  private final StoppedStore store;
  private final StoreConfig config;

  /** Takes the default settings. */
  public StoreRepair(Path directory) {
    this(Disk.local(), directory, Settings.EMPTY);
  }

  public StoreRepair(Disk disk, Path directory, Settings settings) {
    store = new StoppedStore(disk, directory);
    config = StoreConfig.of(settings);
  }

  /** Reads all that the next start would rely on, and changes nothing. */
  public Summary verify(RepairListener listener) {
    return verify(ReplicaLog.NONE, listener);
  }

  /** Verifies a replica, with what its log adds. Internal: for the daemon. */
  public Summary verify(ReplicaLog log, RepairListener listener) {
    return store.read(unused -> Survey.of(store.folder(), log, config, listener).summary());
  }

  /** Verifies, and mends what that finds. If it is interrupted, it can be run again. */
  public Summary repair(RepairListener listener) {
    return store.write(
        folder -> {
          requireNoLiveReplica(folder);
          Survey survey = Survey.of(folder, ReplicaLog.NONE, config, listener);
          Mending.secureEarlier(folder);
          return survey.summary().damaged()
              ? new Mending(folder, config, survey, listener).run()
              : survey.summary();
        });
  }

  /** A replica that a repair had changed would differ from the others, and none would know. */
  private static void requireNoLiveReplica(DataFolder folder) throws IOException {
    Segments segments = new Segments(folder.disk(), folder.journal(), 0);
    DataFolder parent = new DataFolder(folder.disk(), folder.root().resolveSibling(""));
    if (JournalScan.isAbsent(segments)
        && new CheckpointFiles(folder, segments).checkpoint().place() != null
        && ClusterBackup.unjoined(parent).isEmpty()) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED,
          folder.root()
              + " is one replica of a cluster's node; move the folder that holds it away, and the node fetches it from the others");
    }
  }
}
