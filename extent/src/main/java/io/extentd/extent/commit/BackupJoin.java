package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.extent.chunky.ChunkId;
import io.extentd.extent.chunky.Chunky;
import io.extentd.extent.commit.ClusterBackup.Stage;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.io.OverlayDisk;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.JournalSalvage;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.rockstor.EntryCopy;
import io.extentd.extent.rockstor.Rockstor;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.state.Checkpoint;
import io.extentd.extent.state.StateMachine;
import io.extentd.extent.state.StoredExtent;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Joins the parts of a {@link ClusterBackup} into one store, in an order that makes it safe to stop
 * anywhere:
 *
 * <pre>
 * 1 check the parts                             nothing has changed
 * 2 mark the backup as joining                  a start begins here again
 * 3 copy each part's chunks and index entries
 * 4 write one checkpoint, and an empty journal
 * 5 mark it as joined                           a start goes on from here
 * 6 delete the parts, and then the mark
 * </pre>
 *
 * <p>Not thread-safe.
 */
final class BackupJoin {
  private static final Logger LOG = LoggerFactory.getLogger(BackupJoin.class);
  private static final Chunky.Threads NO_THREADS = new Chunky.Threads(Runnable::run, task -> {});

  private final ClusterBackup backup;
  private final DataFolder folder;
  private final Disk disk;
  private final StoreConfig config;
  private final Segments segments;

  private BackupJoin(ClusterBackup backup, StoreConfig config) {
    this.backup = backup;
    this.folder = backup.folder();
    this.disk = folder.disk();
    this.config = config;
    segments = new Segments(disk, folder.journal(), config.segmentBytes());
  }

  /** Leaves an ordinary store in a folder that has a cluster's backup, and any other as it is. */
  @SuppressWarnings("try") // The lock is only held.
  static void finish(DataFolder folder, StoreConfig config) throws IOException {
    if (ClusterBackup.find(folder).isEmpty()) {
      return;
    }
    folder.requireNoNode();
    try (Closeable lock = folder.disk().lock(folder.lock(), false)) {
      // Another process may have moved it on before the lock was free.
      Optional<ClusterBackup> backup = ClusterBackup.find(folder);
      if (backup.isPresent()) {
        new BackupJoin(backup.get(), config).run();
      }
    }
  }

  private void run() throws IOException {
    if (backup.stage() != Stage.JOINED) {
      check();
      backup.mark(Stage.JOINING);
      join();
    }
    // Also if it was found so: a killed process may not have made it durable.
    backup.mark(Stage.JOINED);
    for (int group = 1; group <= backup.groups(); group++) {
      delete(backup.part(group));
    }
    // Or a power cut could bring parts back, with no mark to say that they are spent.
    backup.mark(Stage.JOINED);
    disk.delete(folder.clusterBackup());
  }

  private void check() throws IOException {
    if (backup.stage() == Stage.COPIED && !Recovered.isNew(folder, segments)) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          folder.root()
              + " holds both a store and a cluster's backup; restore into an empty folder");
    }
    Map<Long, Integer> serials = new HashMap<>();
    Map<ExtentId, Integer> ids = new HashMap<>();
    for (int group = 1; group <= backup.groups(); group++) {
      try (Resources resources = new Resources()) {
        Recovered part = open(group, resources);
        checkVersions(part.folder.chunks());
        checkVersions(part.folder.index());
        for (StoredExtent extent : part.machine.catalog().after(null)) {
          claim(ids, extent.id(), group, "the extent ");
          claim(serials, extent.serial(), group, "an extent with the serial number ");
        }
      }
    }
  }

  private <K> void claim(Map<K, Integer> owners, K key, int group, String what) {
    Integer other = owners.put(key, group);
    if (other != null) {
      throw new ExtentException(
          ErrorCode.CORRUPT,
          "groups %d and %d in %s both have %s%s, so they are not from one backup; restore the folder whole"
              .formatted(other, group, folder.root(), what, key));
    }
  }

  private void checkVersions(Path directory) throws IOException {
    for (String name : disk.list(directory)) {
      Path path = directory.resolve(name);
      if (name.contains(".")) { // Not the index's lock, which closing it would give up.
        ByteBuffer start = Buffers.heap(FileKind.PREAMBLE_BYTES);
        try (DiskFile file = disk.open(path, Disk.Mode.READ)) {
          file.read(start, 0);
        }
        FileKind.of(start.flip()).ifPresent(it -> it.checkVersion(FileKind.versionIn(start), path));
      }
    }
  }

  /** Reads a part, and changes nothing in it. */
  private Recovered open(int group, Resources resources) throws IOException {
    DataFolder part = new DataFolder(new OverlayDisk(disk), backup.part(group).root());
    part.requireNoUnfinishedBackup();
    if (!disk.exists(part.checkpoint()) && !disk.exists(part.checkpointCopy())) {
      throw Failures.missing(part.checkpoint());
    }
    resources.add(part.disk().lock(part.lock(), true));
    Recovered read = new Recovered(part, config.withoutIndexWrites(), NO_THREADS, resources);
    if (read.scan != null && read.scan.bytes() > 0) {
      throw Failures.corrupt(part.journal(), "a part of a cluster's backup has no journal");
    }
    return read;
  }

  private void join() throws IOException {
    for (Path directory : directories(folder)) {
      empty(directory);
    }
    disk.createDirectories(folder.chunks());
    try (Rockstor rockstor = new Rockstor(disk, folder.index(), config.index());
        Chunky chunky = new Chunky(disk, folder.chunks(), config.chunkBytes(), 1, NO_THREADS)) {
      StateMachine joined = new StateMachine(chunky, rockstor);
      for (int group = 1; group <= backup.groups(); group++) {
        LOG.info("Joining group {} of {} of the cluster's backup", group, backup.groups());
        try (Resources resources = new Resources()) {
          add(open(group, resources), joined);
        }
      }
      // Not the first segment, from which a store that had lost its checkpoint would start empty.
      JournalPosition start = JournalSalvage.startAfresh(segments, JournalPosition.START);
      ExtentException.await(rockstor.index().commit(start.toBytes()));
      Checkpoint.Part all =
          new Checkpoint.Part(joined.catalog().after(null), joined.catalog().nextSerial(), null);
      CheckpointFiles.write(folder, Checkpoint.encode(start, start, joined, all));
    }
  }

  private void add(Recovered part, StateMachine joined) throws IOException {
    CheckpointFiles files = new CheckpointFiles(part.folder, part.segments);
    files.checkpoint().restore(joined, files.source());
    // A producer numbers its requests for each group apart, so its answers cannot be merged.
    joined.allowForLoss(0);

    for (String name : disk.list(part.folder.chunks())) {
      ChunkId chunk = ChunkId.parse(name);
      if (chunk != null && part.machine.isLive(chunk)) {
        copy(part.folder.chunks().resolve(name), folder.chunks().resolve(name));
      }
    }
    // By extent, since a part's index may still have what other groups took over from an import.
    EntryCopy entries = new EntryCopy(joined.rockstor());
    part.machine.catalog().after(null).stream()
        .sorted(Comparator.comparingLong(StoredExtent::serial))
        .map(StoredExtent::contents)
        .filter(RockstorContents.class::isInstance)
        .forEach(contents -> entries.copy(part.machine.rockstor(), (RockstorContents) contents));
  }

  private void copy(Path from, Path to) throws IOException {
    try (DiskFile source = disk.open(from, Disk.Mode.READ);
        DiskFile.Mapping content = source.map(0, Math.toIntExact(source.size()))) {
      disk.replace(to, content.bytes());
    }
  }

  private void delete(DataFolder part) throws IOException {
    for (Path directory : directories(part)) {
      empty(directory);
    }
    empty(part.root());
    disk.delete(part.root());
  }

  private static List<Path> directories(DataFolder store) {
    return List.of(store.journal(), store.chunks(), store.index());
  }

  private void empty(Path directory) throws IOException {
    for (String name : disk.list(directory)) {
      disk.delete(directory.resolve(name));
    }
  }
}
