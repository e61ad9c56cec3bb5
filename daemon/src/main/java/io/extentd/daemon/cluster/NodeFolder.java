package io.extentd.daemon.cluster;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.WholeFile;
import io.extentd.protocol.FieldBytes;
import io.extentd.protocol.FieldReader;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * Where a node keeps what.
 *
 * <pre>
 * cluster                 this node's id, and the latest roster that it knows
 * cluster.lock
 * groups/ID/current/      Ratis's log and votes; the ID ends in the group's number
 * groups/ID/store/        the replica
 * founding/               there while this node makes a cluster's first replicas
 * imported/               a single daemon's store, once the cluster has copied it
 * trash/                  what is being deleted
 * </pre>
 */
final class NodeFolder implements Closeable {
  final Disk disk;
  final DataFolder data;
  private final String node;
  private final Closeable lock;

  /** Creates and locks the folder. */
  NodeFolder(Disk disk, Path root, String node) throws IOException {
    this.disk = disk;
    this.data = new DataFolder(disk, root.toAbsolutePath());
    this.node = node;
    data.requireNoUnfinishedBackup();
    disk.createDirectories(data.root());
    lock = disk.lock(data.clusterLock(), false);
  }

  Path groups() {
    return groupsIn(data);
  }

  static Path groupsIn(DataFolder data) {
    return data.root().resolve("groups");
  }

  Path replica(UUID group) {
    return groups().resolve(group.toString());
  }

  Path founding() {
    return data.root().resolve("founding");
  }

  private Path trash() {
    return data.root().resolve("trash");
  }

  /** Reads the roster, and clears away what a crash has left. */
  Optional<Roster> recover() throws IOException {
    deleteTree(trash());
    WholeFile file = WholeFile.read(disk, data.cluster(), FileKind.CLUSTER);
    if (file.isIntact()) {
      Roster roster = read(file.body().orElseThrow());
      finishFounding();
      return Optional.of(roster);
    }
    if (file.damage().isPresent()
        || (!Files.exists(founding()) && !disk.list(groups()).isEmpty())) {
      throw needsRefill(file.fault(), data.root());
    }
    // No other node hears of a cluster until its founder has this file.
    discard(groups());
    discard(founding());
    return Optional.empty();
  }

  /** Returns the error for damage that the other nodes can make good. */
  static ExtentException needsRefill(DamageException damage, Path folder) {
    return new ExtentException(
        ErrorCode.CORRUPT,
        "%s is damaged: %s; move %s away, and the node fetches it again from the others"
            .formatted(damage.file(), damage.problem(), folder),
        damage);
  }

  private Roster read(ByteBuffer body) {
    FieldReader in = FieldBytes.reader(body);
    String owner = in.text();
    if (!owner.equals(node)) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "%s is the folder of node \"%s\", and not of \"%s\"; check --node and --data"
              .formatted(data.root(), owner, node));
    }
    return Roster.read(in);
  }

  void save(Roster roster) throws IOException {
    byte[] body = FieldBytes.of(out -> roster.write(out.text(node)));
    disk.replace(data.cluster(), FileKind.CLUSTER.wrap(ByteBuffer.wrap(body)));
  }

  /** Deletes a single daemon's store, which the caller has found to be empty. */
  @SuppressWarnings("try") // The lock is only held.
  void discardStore() throws IOException {
    try (Closeable held = disk.lock(data.lock(), false)) {
      for (Path file : storeFiles()) {
        discard(file);
      }
    }
  }

  /** Returns whether a single daemon has left its store, or a backup, here. */
  boolean hasStore() {
    return storeFiles().stream().anyMatch(file -> Files.exists(file) && !file.equals(data.lock()));
  }

  private List<Path> storeFiles() {
    return List.of(
        data.checkpoint(),
        data.checkpointCopy(),
        data.stopped(),
        data.clusterBackup(),
        data.journal(),
        data.chunks(),
        data.index(),
        data.lock());
  }

  /** Sets the store that the cluster has taken over aside, so that it is not taken for current. */
  void finishFounding() throws IOException {
    if (Files.exists(founding()) && hasStore()) {
      Path imported = data.root().resolve("imported");
      disk.createDirectories(imported);
      for (Path file : storeFiles()) {
        if (Files.exists(file)) {
          Files.move(file, imported.resolve(file.getFileName()), StandardCopyOption.ATOMIC_MOVE);
        }
      }
      disk.syncDirectory(imported);
    }
    discard(founding());
  }

  /**
   * Deletes a folder or file, if it exists, so that a crash leaves all of it in its place or
   * nothing.
   */
  void discard(Path folder) throws IOException {
    if (Files.exists(folder)) {
      disk.createDirectories(trash());
      Path doomed = trash().resolve(UUID.randomUUID().toString());
      Files.move(folder, doomed, StandardCopyOption.ATOMIC_MOVE);
      disk.syncDirectory(folder.resolveSibling(""));
      deleteTree(doomed);
    }
  }

  private void deleteTree(Path root) throws IOException {
    if (Files.isDirectory(root, LinkOption.NOFOLLOW_LINKS)) {
      for (String name : disk.list(root)) {
        deleteTree(root.resolve(name));
      }
    }
    Files.deleteIfExists(root);
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
