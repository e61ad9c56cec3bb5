package io.extentd.daemon.cluster;

import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.WholeFile;
import io.extentd.extent.repair.ReplicaLog;
import io.extentd.protocol.FieldBytes;
import io.extentd.protocol.FieldReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The folder of a node that is not running, for tools that change nothing. Immutable. */
public final class StoppedNode {
  /**
   * One group's replica.
   *
   * @param folder holds both the store and the log
   */
  public record Replica(int group, Path folder, Path store, ReplicaLog log) {}

  private final DataFolder data;
  private final Roster roster;

  /** Reads the roster. The caller holds the folder's lock. */
  public StoppedNode(DataFolder data) throws IOException {
    this.data = data;
    WholeFile file = WholeFile.read(data.disk(), data.cluster(), FileKind.CLUSTER);
    FieldReader in =
        FieldBytes.reader(
            file.body().orElseThrow(() -> NodeFolder.needsRefill(file.fault(), data.root())));
    in.text(); // The node's id.
    roster = Roster.read(in);
  }

  /** Returns the folder of the node that has a replica's store at a path, if one has. */
  public static Optional<Path> holding(Path store) {
    Path root = store.toAbsolutePath().resolve("../../..").normalize();
    DataFolder node = new DataFolder(Disk.local(), root);
    boolean inside = store.toAbsolutePath().normalize().startsWith(NodeFolder.groupsIn(node));
    return inside && Files.exists(node.cluster()) ? Optional.of(root) : Optional.empty();
  }

  /** Returns how many of the cluster's groups hold extents. */
  public int groups() {
    return roster.groups();
  }

  /** Returns the replicas by group, but for those that still wait for their first snapshot. */
  public List<Replica> replicas() throws IOException {
    List<Replica> replicas = new ArrayList<>();
    for (int group = 0; group <= roster.groups(); group++) {
      Path folder =
          NodeFolder.groupsIn(data)
              .resolve(GroupIds.of(roster.cluster(), group).getUuid().toString());
      Path store = ReplicaStore.latestIn(folder);
      LogFiles log = new LogFiles(data.disk(), LogFiles.in(folder));
      if (Files.exists(store) || !log.paths().isEmpty()) {
        replicas.add(
            new Replica(
                group, folder, store, (place, visitor) -> new LogWalk(place, visitor).run(log)));
      }
    }
    return replicas;
  }
}
