package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.backup.BackupFolder;
import io.extentd.backup.ClusterCopy;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import java.io.IOException;
import java.nio.file.Path;

/** Where a store keeps what. */
public record DataFolder(Disk disk, Path root) {
  public Path lock() {
    return root.resolve("lock");
  }

  public Path checkpoint() {
    return root.resolve("checkpoint");
  }

  public Path checkpointCopy() {
    return root.resolve("checkpoint.copy");
  }

  /** An empty file, there only while the checkpoint holds all that the journal does. */
  public Path stopped() {
    return root.resolve("stopped");
  }

  /** An empty file, there while a repair has changed some files and not yet the others. */
  public Path repairing() {
    return root.resolve("repairing");
  }

  public Path journal() {
    return root.resolve("journal");
  }

  public Path chunks() {
    return root.resolve("chunks");
  }

  public Path index() {
    return root.resolve("index");
  }

  /** What a node of a cluster knows of it. Only such a node's folder has this file. */
  public Path cluster() {
    return root.resolve("cluster");
  }

  /** Locked while a node of a cluster runs here, even before it has a cluster. */
  public Path clusterLock() {
    return root.resolve("cluster.lock");
  }

  /** There while the folder is a {@link ClusterBackup}. */
  public Path clusterBackup() {
    return root.resolve(ClusterCopy.INDEX);
  }

  /** Refuses the folder of a cluster's node, where a store would start empty beside its data. */
  public void requireNoNode() throws IOException {
    if (disk.exists(cluster())) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          root + " belongs to a node of a cluster; serve it with --node and --cluster");
    }
  }

  public DamageException staleIndex() {
    return Failures.corrupt(index(), "it is missing, or older than the checkpoint");
  }

  public DamageException unfinishedRepair() {
    return Failures.corrupt(root, "a repair of it was interrupted");
  }

  /** Refuses a copy that is under way or was cut short, whatever its files look like. */
  public void requireNoUnfinishedBackup() throws IOException {
    if (disk.exists(root.resolve(BackupFolder.MARKER))) {
      throw new ExtentException(
          ErrorCode.CORRUPT,
          root + " is a backup that has not finished; wait for it, or remove it and take another");
    }
  }
}
