package io.extentd.extent.repair;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.chunky.Chunky;
import io.extentd.extent.commit.CheckpointFiles;
import io.extentd.extent.commit.DataFolder;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.journal.JournalSalvage;
import io.extentd.extent.journal.LogPlace;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.rockstor.Rockstor;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.settings.Settings;
import io.extentd.extent.state.Checkpoint;
import io.extentd.extent.state.Command;
import io.extentd.extent.state.StateMachine;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.util.Collection;
import java.util.function.Consumer;

/**
 * A store's state, read as a start would read it, but past any damage. Like a start it writes the
 * journal's batches to their chunks. It deletes nothing. Not thread-safe.
 */
final class Salvaged implements AutoCloseable {
  final Segments segments;
  final Checkpoint checkpoint;
  final StateMachine machine;
  final Replay replay;

  private Salvaged(Segments segments, Checkpoint checkpoint, StateMachine machine, Replay replay) {
    this.segments = segments;
    this.checkpoint = checkpoint;
    this.machine = machine;
    this.replay = replay;
  }

  /** Returns the index's settings for a tool: no merges, and reads whose errors can be caught. */
  static Settings indexSettings(StoreConfig config) {
    return config.index().with("compacttick", 0).with("bubt.mmap", false);
  }

  static Salvaged read(
      DataFolder folder,
      ReplicaLog log,
      StoreConfig config,
      Settings index,
      Consumer<Finding> findings)
      throws IOException {
    Segments segments = new Segments(folder.disk(), folder.journal(), config.segmentBytes());
    CheckpointFiles files = new CheckpointFiles(folder, segments);
    files.damage().forEach(damage -> findings.accept(Finding.Damage.of(damage)));
    Checkpoint checkpoint = files.checkpoint();
    Chunky.Threads noUnlinking = new Chunky.Threads(Runnable::run, task -> {});
    StateMachine machine =
        new StateMachine(
            new Chunky(
                folder.disk(),
                folder.chunks(),
                config.chunkBytes(),
                config.maxOpenFiles(),
                noUnlinking),
            openIndex(folder, index, findings));
    try {
      if (!checkpoint.isReachedBy(machine.rockstor().index().applicationData())) {
        findings.accept(Finding.Damage.of(folder.staleIndex()));
      }
      checkpoint.restore(machine, files.source());
      boolean journalNeeded = files.isLost() || !folder.disk().exists(folder.stopped());
      Replay replay = new Replay(machine, journalNeeded, findings);
      walk(checkpoint, segments, log, replay);
      replay.finish();
      return new Salvaged(segments, checkpoint, machine, replay);
    } catch (IOException | RuntimeException e) {
      close(machine);
      throw e;
    }
  }

  /** Visits what follows a checkpoint: in the journal, or for a replica in its log. */
  static void walk(
      Checkpoint checkpoint, Segments segments, ReplicaLog log, JournalSalvage.Visitor visitor)
      throws IOException {
    LogPlace place = checkpoint.place();
    if (place == null) {
      JournalSalvage.walk(segments, checkpoint.position(), visitor);
    } else {
      log.walk(place, visitor);
    }
  }

  private static Rockstor openIndex(DataFolder folder, Settings index, Consumer<Finding> findings) {
    try {
      return new Rockstor(folder.disk(), folder.index(), index);
    } catch (DamageException e) {
      findings.accept(Finding.Damage.of(e));
      throw new ExtentException(
          ErrorCode.CORRUPT,
          "neither the manifest of "
              + folder.index()
              + " nor its spare can be used; restore the store from a backup,"
              + " or move that folder away and run extentd repair to go on without its messages",
          e);
    }
  }

  Collection<StoredExtent> extents() {
    return machine.catalog().after(null);
  }

  /** Settles every extent that can be, and sums them up. */
  StoreRepair.Summary summary(boolean damaged) {
    extents().forEach(extent -> settle(extent, toldAlready -> {}));
    long messages = extents().stream().mapToLong(extent -> extent.contents().messages()).sum();
    return new StoreRepair.Summary(machine.catalog().size(), messages, damaged);
  }

  /**
   * Takes off an extent's tally what a purge has removed, as the next start would: a crash may have
   * come between the two. If damage prevents the count, the tally stays.
   */
  void settle(StoredExtent extent, Consumer<Finding> findings) {
    try {
      if (extent.contents() instanceof RockstorContents c && c.settledEnd() != c.floor()) {
        machine.apply(
            new Command.Settle(extent.serial(), c.settledEnd(), c.floor(), c.countUnsettled()));
      }
    } catch (DamageException e) {
      findings.accept(Finding.Damage.of(e));
    }
  }

  @Override
  public void close() {
    close(machine);
  }

  private static void close(StateMachine machine) {
    machine.chunky().close();
    machine.rockstor().close();
  }
}
