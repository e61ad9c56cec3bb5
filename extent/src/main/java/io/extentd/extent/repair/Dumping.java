package io.extentd.extent.repair;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.extent.chunky.ChunkId;
import io.extentd.extent.commit.CheckpointFiles;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.JournalSalvage;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.repair.StoreDump.Part;
import io.extentd.extent.state.Checkpoint;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.CommandFormat;
import io.extentd.extent.state.StateMachine;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** One run of a {@link StoreDump}. Not thread-safe. */
final class Dumping {
  private static final Comparator<StoredExtent> BY_NAME =
      Comparator.comparing(extent -> extent.id().name().orElseGet(extent.id()::toString));

  private final DataFolder folder;
  private final ReplicaLog log;
  private final StoreDump.Selection selection;
  private final DumpListener listener;
  private final Set<Finding> told = new HashSet<>();

  /** The extents by their serial numbers, with those that the journal deletes. */
  private final Map<Long, ExtentId> ids = new HashMap<>();

  Dumping(DataFolder folder, ReplicaLog log, StoreDump.Selection selection, DumpListener listener) {
    this.log = log;
    this.folder = folder;
    this.selection = selection;
    this.listener = listener;
  }

  /** Replays the journal on a view of the folder, and returns whether it met no damage. */
  boolean run(DataFolder view, StoreConfig config) throws IOException {
    if (folder.disk().exists(folder.repairing())) {
      tell(Finding.Damage.of(folder.unfinishedRepair()));
    }
    try (Salvaged store = read(view, config)) {
      List<StoredExtent> extents = selected(store);
      store.extents().forEach(extent -> ids.put(extent.serial(), extent.id()));
      if (begin(Part.EXTENTS)) {
        extents.forEach(extent -> showExtent(store, extent));
      }
      if (begin(Part.FILES)) {
        showFiles(store.machine::isLive);
      }
      if (begin(Part.JOURNAL)) {
        learnCheckpointedIds(store);
        showJournal(store.segments, store.checkpoint);
      }
      if (begin(Part.MESSAGES)) {
        MessageWalk walk = new MessageWalk(store.machine.chunky(), listener, this::tell);
        for (StoredExtent extent : extents) {
          walk.show(extent, selection);
        }
      }
    }
    return told.isEmpty();
  }

  private Salvaged read(DataFolder view, StoreConfig config) throws IOException {
    try {
      return Salvaged.read(view, log, config, Salvaged.indexSettings(config), this::tell);
    } catch (ExtentException e) {
      if (e.code() == ErrorCode.CORRUPT && selection.extent().isEmpty()) {
        showWithoutCatalog(new Segments(folder.disk(), folder.journal(), 0));
      }
      throw e;
    }
  }

  private void showWithoutCatalog(Segments segments) throws IOException {
    if (begin(Part.FILES)) {
      showFiles(chunk -> false);
    }
    if (begin(Part.JOURNAL)) {
      showJournal(segments, new CheckpointFiles(folder, segments).checkpoint());
    }
  }

  private List<StoredExtent> selected(Salvaged store) {
    List<StoredExtent> extents =
        store.extents().stream()
            .filter(extent -> isSelected(Optional.of(extent.id())))
            .sorted(BY_NAME)
            .toList();
    if (extents.isEmpty() && selection.extent().isPresent()) {
      throw new ExtentException(
          ErrorCode.NOT_FOUND,
          "%s has no extent %s; to list them, give --extents and no extent"
              .formatted(folder.root(), selection.extent().get()));
    }
    return extents;
  }

  private boolean isSelected(Optional<ExtentId> extent) {
    return selection.extent().isEmpty() || selection.extent().equals(extent);
  }

  private boolean begin(Part part) {
    boolean wanted = selection.parts().contains(part);
    if (wanted) {
      listener.begin(part);
    }
    return wanted;
  }

  private void showExtent(Salvaged store, StoredExtent extent) {
    store.settle(extent, this::tell);
    listener.extent(extent.info(), extent.consumers());
  }

  private void showFiles(Predicate<ChunkId> isLive) throws IOException {
    for (FolderFile file : FolderFile.list(folder)) {
      Optional<ExtentId> extent =
          Optional.ofNullable(ChunkId.parse(String.valueOf(file.path().getFileName())))
              .filter(isLive)
              .map(chunk -> ids.get(chunk.serial()));
      if (isSelected(extent)) {
        listener.file(file, extent);
      }
    }
  }

  private void learnCheckpointedIds(Salvaged store) {
    StateMachine earlier = new StateMachine(store.machine.chunky(), store.machine.rockstor());
    store.checkpoint.restore(earlier, folder.checkpoint());
    earlier.catalog().after(null).forEach(extent -> ids.put(extent.serial(), extent.id()));
  }

  private void showJournal(Segments segments, Checkpoint checkpoint) throws IOException {
    Salvaged.walk(
        checkpoint,
        segments,
        log,
        new JournalSalvage.Visitor() {
          private JournalPosition place = checkpoint.position();

          @Override
          public void reach(JournalPosition next) {
            place = next;
          }

          @Override
          public void record(ByteBuffer body) {
            while (body.hasRemaining()) {
              showCommand(place, CommandFormat.readChecked(body));
            }
          }

          @Override
          public void damage(DamageException damage, long lostBytes) {
            tell(Finding.Damage.of(damage));
          }
        });
  }

  private void showCommand(JournalPosition record, Command command) {
    Optional<ExtentId> extent = Optional.empty();
    if (command instanceof Command.Create c) {
      ids.put(c.serial(), c.id());
      extent = Optional.of(c.id());
    } else if (command instanceof Command.OnExtent c) {
      extent = Optional.ofNullable(ids.get(c.serial()));
    }
    if (isSelected(extent)) {
      listener.command(record, command, extent);
    }
  }

  private void tell(Finding finding) {
    if (told.add(finding)) {
      listener.found(finding);
    }
  }
}
