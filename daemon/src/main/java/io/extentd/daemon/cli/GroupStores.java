package io.extentd.daemon.cli;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.daemon.cluster.StoppedNode;
import io.extentd.daemon.cluster.StoppedNode.Replica;
import io.extentd.extent.commit.ClusterBackup;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.LockHeldException;
import io.extentd.extent.io.OverlayDisk;
import io.extentd.extent.repair.ReplicaLog;
import io.extentd.format.Groups;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The stores in a folder that has one for each group: a stopped node's, or a cluster's backup.
 *
 * @param groups how many of the cluster's groups hold extents; a node may have only some
 * @param lock keeps a daemon out of the folder
 */
record GroupStores(boolean ofNode, int groups, List<Replica> replicas, Closeable lock)
    implements Closeable {

  /** Locks a folder of either kind, and returns nothing for any other. */
  static Optional<GroupStores> open(Path directory) {
    Disk readOnly = new OverlayDisk(Disk.local());
    DataFolder data = new DataFolder(readOnly, directory.toAbsolutePath().normalize());
    try {
      boolean ofNode = readOnly.exists(data.cluster());
      if (!ofNode && ClusterBackup.unjoined(data).isEmpty()) {
        return Optional.empty();
      }
      Closeable lock = lock(data);
      try {
        return Optional.of(ofNode ? ofNode(data, lock) : ofBackup(data, lock));
      } catch (IOException | RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  private static Closeable lock(DataFolder data) throws IOException {
    Closeable node = data.disk().lock(data.clusterLock(), true);
    try {
      Closeable store = data.disk().lock(data.lock(), true);
      return () -> {
        try (node) {
          store.close();
        }
      };
    } catch (IOException e) {
      node.close();
      throw e;
    }
  }

  private static GroupStores ofNode(DataFolder data, Closeable lock) throws IOException {
    StoppedNode node = new StoppedNode(data);
    return new GroupStores(true, node.groups(), node.replicas(), lock);
  }

  private static GroupStores ofBackup(DataFolder data, Closeable lock) throws IOException {
    ClusterBackup backup =
        ClusterBackup.unjoined(data)
            .orElseThrow(() -> new LockHeldException(data.lock())); // A daemon has just joined it.
    List<Replica> parts = new ArrayList<>();
    for (int group = 1; group <= backup.groups(); group++) {
      Path part = backup.part(group).root();
      parts.add(new Replica(group, part, part, ReplicaLog.NONE));
    }
    return new GroupStores(false, backup.groups(), parts, lock);
  }

  /** Returns the store that an extent belongs in. */
  Replica of(ExtentId extent) {
    int group = Groups.of(extent, groups);
    return replicas.stream()
        .filter(replica -> replica.group() == group)
        .findAny()
        .orElseThrow(
            () ->
                new ExtentException(
                    ErrorCode.NOT_FOUND,
                    "%s belongs to group %d, of which this node has no replica; try another node"
                        .formatted(extent, group)));
  }

  /** Returns the error for a command that would change a node's replicas. */
  static ExtentException refusal(Path node) {
    return new ExtentException(
        ErrorCode.UNSUPPORTED,
        node
            + " belongs to a node of a cluster, whose replicas must stay like the others; instead move a replica's folder out of "
            + node.resolve("groups")
            + ", and the node fetches it from them");
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
