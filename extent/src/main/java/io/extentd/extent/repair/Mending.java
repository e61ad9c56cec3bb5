package io.extentd.extent.repair;

import io.extentd.ExtentException;
import io.extentd.extent.chunky.ChunkRepair;
import io.extentd.extent.chunky.ChunkWriter;
import io.extentd.extent.chunky.ChunkyContents;
import io.extentd.extent.chunky.UnloggedBatches;
import io.extentd.extent.commit.CheckpointFiles;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.index.bogn.IndexRepair;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Quarantine;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.JournalSalvage;
import io.extentd.extent.rockstor.Census;
import io.extentd.extent.rockstor.LostEntries;
import io.extentd.extent.rockstor.Rockstor;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.settings.Settings;
import io.extentd.extent.state.Checkpoint;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Mends what a survey found, in an order that makes it safe to stop anywhere:
 *
 * <pre>
 * 1 copy each damaged file aside             nothing else has changed
 * 2 write new tables                         no manifest names them
 * 3 replace the manifest                     the catalog now counts too much
 * 4 replay, write new chunks, count anew     no checkpoint names them
 * 5 replace the checkpoint                   it starts a new journal; the repair is done
 * 6 delete what has been replaced
 * </pre>
 *
 * <p>From step 3, or else 5, until the end, a mark keeps the store from starting. Not thread-safe.
 */
final class Mending {
  private final DataFolder folder;
  private final Disk disk;
  private final StoreConfig config;
  private final Survey survey;
  private final RepairListener listener;

  Mending(DataFolder folder, StoreConfig config, Survey survey, RepairListener listener) {
    this.folder = folder;
    this.disk = folder.disk();
    this.config = config;
    this.survey = survey;
    this.listener = listener;
  }

  /**
   * Makes durable what a killed repair may have left in the page cache alone, where it looks done:
   * the headers that it mended in place, the name of a manifest that it rebuilt, and the removal of
   * its mark.
   */
  static void secureEarlier(DataFolder folder) throws IOException {
    Disk disk = folder.disk();
    Set<String> names = Set.copyOf(disk.list(folder.chunks()));
    for (String name : names) {
      if (name.endsWith(".chunk") && names.contains(Quarantine.firstName(name))) {
        try (DiskFile chunk = disk.open(folder.chunks().resolve(name), Disk.Mode.WRITE)) {
          ByteBuffer start = Buffers.heap(DiskFile.BLOCK_BYTES);
          chunk.read(start, 0);
          chunk.write(start.flip(), 0); // After a failed sync, only a new write is stored.
          chunk.sync();
        }
      }
    }
    if (disk.exists(folder.index())) {
      disk.syncDirectory(folder.index());
    }
    disk.syncDirectory(folder.root());
  }

  StoreRepair.Summary run() throws IOException {
    for (Path file : survey.damaged) {
      setAside(file);
    }
    Settings index = Salvaged.indexSettings(config);
    try (IndexRepair tables =
        new IndexRepair(disk, folder.index(), Rockstor.indexSettings(index))) {
      tables.rewrite(survey.damaged);
      if (tables.replacesTables()) {
        mark(folder.repairing());
        tables.install();
      }
    }
    disk.createDirectories(folder.chunks());
    try (Salvaged store =
        Salvaged.read(folder, ReplicaLog.NONE, config, index, toldAlready -> {})) {
      ChunkRepair chunks = new ChunkRepair(store.machine.chunky());
      mendChunks(store, chunks);
      if (survey.entriesLost()) {
        countAnew(store);
      }
      store.segments.freeBefore(commit(store));
      chunks.trim();
      store.machine.chunky().deleteOrphans(store.machine::isLive);
      store.segments.deleteFree();
      disk.delete(folder.repairing());
      mark(folder.stopped());
      return store.summary(true);
    }
  }

  private void setAside(Path file) throws IOException {
    if (file.equals(folder.root()) || file.equals(folder.index())) {
      return;
    }
    // The index would itself set a damaged manifest aside, a second time and in silence.
    boolean manifest = file.startsWith(folder.index()) && IndexRepair.isManifest(file);
    tell(file, manifest ? Quarantine.move(disk, file) : Quarantine.copy(disk, file));
  }

  private void tell(Path file, Optional<Path> aside) {
    aside.ifPresent(keptAs -> listener.found(new Finding.SetAside(file, keptAs)));
  }

  private void mendChunks(Salvaged store, ChunkRepair chunks) throws IOException {
    Optional<UnloggedBatches> unlogged = store.replay.bridge().map(HoleBridge::unlogged);
    ChunkWriter writer = store.machine.chunky().writer();
    writer.syncTaken(writer.takeUnsynced(), () -> false);
    writer.syncTaken(unlogged.map(UnloggedBatches::taken).orElse(Set.of()), () -> false);
    for (StoredExtent extent : store.extents()) {
      if (extent.contents() instanceof ChunkyContents contents) {
        ChunkyContents mended = chunks.mend(contents, survey.damaged);
        store.machine.repair(extent, mended);
        // The next start would delete these as never committed, which only the hole could tell.
        for (Path file : unlogged.map(batches -> batches.leftOver(mended)).orElse(List.of())) {
          if (!survey.damaged.contains(file)) {
            tell(file, Quarantine.copy(disk, file));
          }
        }
      }
    }
    disk.syncDirectory(folder.chunks());
  }

  private void countAnew(Salvaged store) {
    List<StoredExtent> extents =
        store.extents().stream()
            .filter(extent -> extent.contents() instanceof RockstorContents)
            .toList();
    Meter meter =
        new Meter(listener, extents.stream().mapToLong(extent -> extent.contents().bytes()).sum());
    for (StoredExtent extent : extents) {
      RockstorContents contents = (RockstorContents) extent.contents();
      LostEntries.cancelAgain(store.machine.rockstor().index(), contents);
      Census census = new Census(contents, meter);
      if (census.messages() != contents.messages()
          && store.replay.bridge().isEmpty()
          && !survey.miscounted.contains(extent.id())) {
        listener.found(new Finding.Miscount(extent.id(), contents.messages(), census.messages()));
      }
      store.machine.repair(extent, census.corrected());
    }
  }

  /** Saves the state, and returns where the journal now starts. */
  private JournalPosition commit(Salvaged store) throws IOException {
    JournalPosition start =
        store.checkpoint.place() == null
            ? JournalSalvage.startAfresh(store.segments, store.checkpoint.position())
            : store.checkpoint.position();
    mark(folder.repairing());
    byte[] indexData = start.write(Buffers.heap(JournalPosition.BYTES)).array();
    ExtentException.await(store.machine.rockstor().index().commit(indexData));
    CheckpointFiles.write(folder, Checkpoint.encode(start, start, store.machine));
    return start;
  }

  private void mark(Path file) throws IOException {
    disk.open(file, Disk.Mode.WRITE).close();
    disk.syncDirectory(folder.root());
  }
}
