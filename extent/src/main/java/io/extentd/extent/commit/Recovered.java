package io.extentd.extent.commit;

import io.extentd.extent.chunky.Chunky;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.JournalScan;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.rockstor.Rockstor;
import io.extentd.extent.state.Checkpoint;
import io.extentd.extent.state.StateMachine;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A store's state, read from its folder: the checkpoint, and the journal after it.
 *
 * <pre>
 * found                                             means          so
 * no checkpoint, journal, chunks or index           a new store    make a journal
 * no checkpoint; the journal's first segment        a young store  replay all of it
 * a checkpoint; the journal from its position on    the usual      replay from there
 * one of the checkpoint's two files                 damage         use it; write the other again
 * a damaged journal after a clean stop              damage         set it aside; make another
 * an index older than the checkpoint says           damage         refuse
 * anything else missing or unreadable               damage         refuse
 * </pre>
 *
 * <p>The checkpoint and the whole journal are checked before anything on disk is changed. A replica
 * has no journal, and starts as its checkpoint left it.
 */
final class Recovered {
  private static final Logger LOG = LoggerFactory.getLogger(Recovered.class);
  private static final long PROGRESS_NANOS = TimeUnit.SECONDS.toNanos(2);

  final DataFolder folder;
  final StoreConfig config;
  final Segments segments;
  final @Nullable JournalScan scan;
  final JournalPosition indexPosition;
  final StateMachine machine;

  /** Dropped once they are mended, since they hold all of the checkpoint's bytes. */
  private @Nullable CheckpointFiles checkpointFiles;

  private long replayedBytes;
  private long reportedNanos;

  /** Reads the checkpoint of a locked folder, and checks the journal. */
  Recovered(DataFolder folder, StoreConfig config, Chunky.Threads threads, Resources resources)
      throws IOException {
    this.folder = folder;
    this.config = config;
    Disk disk = folder.disk();
    segments = new Segments(disk, folder.journal(), config.segmentBytes());
    if (isNew(folder, segments)) {
      JournalScan.create(segments);
    }
    if (disk.exists(folder.repairing())) {
      throw folder.unfinishedRepair();
    }
    checkpointFiles = new CheckpointFiles(folder, segments);
    if (checkpointFiles.isLost()) {
      throw checkpointFiles.damage().get(0);
    }
    Checkpoint checkpoint = checkpointFiles.checkpoint();
    indexPosition = checkpoint.indexPosition();
    scan = checkpoint.place() == null ? checkJournal(checkpoint.position()) : null;
    Rockstor rockstor = resources.add(new Rockstor(disk, folder.index(), config.index()));
    if (!checkpoint.isReachedBy(rockstor.index().applicationData())) {
      throw folder.staleIndex();
    }
    Chunky chunky =
        resources.add(
            new Chunky(disk, folder.chunks(), config.chunkBytes(), config.maxOpenFiles(), threads));
    machine = new StateMachine(chunky, rockstor);
    checkpoint.restore(machine, checkpointFiles.source());
  }

  static boolean isNew(DataFolder folder, Segments segments) throws IOException {
    return !folder.disk().exists(folder.checkpoint())
        && !folder.disk().exists(folder.checkpointCopy())
        && JournalScan.isAbsent(segments)
        && folder.disk().list(folder.chunks()).isEmpty()
        && folder.disk().list(folder.index()).isEmpty();
  }

  private JournalScan checkJournal(JournalPosition start) throws IOException {
    try {
      return JournalScan.check(segments, start);
    } catch (DamageException e) {
      if (!folder.disk().exists(folder.stopped())) {
        throw e;
      }
      return JournalScan.replacing(segments, start);
    }
  }

  /**
   * Rebuilds the damaged files that cost nothing. The root folder must be synced before anything is
   * logged, since the journal is needed again from then on.
   */
  void mend() throws IOException {
    Objects.requireNonNull(checkpointFiles).mend();
    checkpointFiles = null;
    if (scan != null) {
      scan.mend();
    }
    folder.disk().delete(folder.stopped());
  }

  /** Applies the journal's records. */
  void replay() throws IOException {
    reportedNanos = System.nanoTime();
    if (scan != null) {
      scan.replay(record -> replay(record, scan.bytes()));
    }
  }

  private void replay(ByteBuffer record, long totalBytes) throws IOException {
    machine.awaitRoomToReplay();
    replayedBytes += record.remaining();
    machine.replay(record);
    if (System.nanoTime() - reportedNanos > PROGRESS_NANOS) {
      reportedNanos = System.nanoTime();
      LOG.info("Replayed {} of {} MiB of the journal", replayedBytes >> 20, totalBytes >> 20);
    }
  }
}
