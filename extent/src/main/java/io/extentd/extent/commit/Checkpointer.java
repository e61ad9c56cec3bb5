package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.chunky.ChunkId;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.Log;
import io.extentd.extent.journal.Segments;
import io.extentd.extent.state.Checkpoint;
import io.extentd.extent.state.StateMachine;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps replay short. Between two rounds the commit thread copies the state; a background thread
 * then syncs the chunks and the index up to there, writes the copy, and frees the journal before
 * it. Only the commit thread calls it.
 */
final class Checkpointer {
  private static final Logger LOG = LoggerFactory.getLogger(Checkpointer.class);
  private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(2);
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** Free segments wait this long for the next burst, unless someone is trying to free space. */
  private static final long KEEP_SEGMENTS_NANOS = TimeUnit.MINUTES.toNanos(1);

  /** Writers wait once the journal is this many checkpoints long. */
  private static final int MAX_CHECKPOINTS_BEHIND = 4;

  /** With more chunks than this to sync, stopping is quicker if the next start replays them. */
  private static final int MAX_CHUNKS_AT_STOP = 2000;

  private record Running(CompletableFuture<Boolean> succeeded, long journalBytes) {}

  private final DataFolder folder;
  private final StoreConfig config;
  private final StateMachine machine;
  private final Log journal;
  private final Segments segments;
  private final Health health;
  private final StoreEvents events;
  private final Executor background;

  // What a failed checkpoint leaves to the next.
  private Set<ChunkId> owedChunks = new HashSet<>();
  private boolean indexOwed;

  private JournalPosition indexPosition;
  private @Nullable Running running;
  private CompletableFuture<?> syncingAhead = done();
  private long checkpointedBytes;
  private long seenBytes;
  private long lastWriteNanos = System.nanoTime();
  private long notBeforeNanos = System.nanoTime();
  private boolean tidy;
  private long tidyRemovals;
  private volatile boolean hurrying;

  Checkpointer(
      Recovered recovered, Log journal, Health health, StoreEvents events, Executor background) {
    this.folder = recovered.folder;
    this.config = recovered.config;
    this.machine = recovered.machine;
    this.segments = recovered.segments;
    this.indexPosition = recovered.indexPosition;
    this.journal = journal;
    this.health = health;
    this.events = events;
    this.background = background;
  }

  /** Starts a checkpoint if one is due. The round must be empty. */
  void step() {
    long now = System.nanoTime();
    if (journal.totalBytes() != seenBytes) {
      seenBytes = journal.totalBytes();
      lastWriteNanos = now;
      tidy = false;
    }
    collect(behindBytes() > MAX_CHECKPOINTS_BEHIND * config.checkpointBytes());
    if (running != null || now - notBeforeNanos < 0) {
      return;
    }
    if (!writeStranded()) {
      notBeforeNanos = now + RETRY_NANOS;
      return;
    }
    boolean quiet = now - lastWriteNanos > QUIET_NANOS;
    if (behindBytes() >= (quiet ? config.segmentBytes() : config.checkpointBytes())) {
      start();
    } else if (!quiet && syncingAhead.isDone()) {
      syncAhead(machine.chunky().writer().takeRipe());
    } else if (quiet && !tidy && (machine.removals() != tidyRemovals || isLongQuiet(now))) {
      tidy = true;
      tidyRemovals = machine.removals();
      background.execute(this::deleteFreeSegments);
    }
  }

  /** Makes a last checkpoint, unless that would hold up the stop. */
  void finish() {
    hurrying = owedChunks.size() + machine.chunky().writer().unsyncedCount() > MAX_CHUNKS_AT_STOP;
    collect(true);
    if (!hurrying && behindBytes() > 0 && !health.isFailed() && writeStranded()) {
      start();
      collect(true);
    }
    deleteFreeSegments();
    if (behindBytes() == 0 && !health.isFailed()) {
      markStopped();
    }
  }

  /** Tells the next start that it can do without the journal. Losing the mark is harmless. */
  private void markStopped() {
    try {
      if (folder.disk().exists(folder.checkpoint())) {
        folder.disk().open(folder.stopped(), Disk.Mode.WRITE).close();
      }
    } catch (IOException e) {
      LOG.debug("Cannot mark the store as stopped", e);
    }
  }

  /** Returns whether all batches are in their chunks, as they must be before a checkpoint. */
  private boolean writeStranded() {
    try {
      machine.chunky().writer().writeStranded();
      return true;
    } catch (IOException e) {
      LOG.debug("Some batches are still only in the journal", e);
      deleteFreeSegments();
      return false;
    }
  }

  private boolean isLongQuiet(long nowNanos) {
    return nowNanos - lastWriteNanos > KEEP_SEGMENTS_NANOS;
  }

  /** Spreads a checkpoint's writes out: one large sync would hold up the journal's for long. */
  private void syncAhead(Set<ChunkId> chunks) {
    if (!chunks.isEmpty()) {
      syncingAhead = CompletableFuture.runAsync(() -> chunks.forEach(this::syncAhead), background);
    }
  }

  private void syncAhead(ChunkId chunk) {
    try {
      machine.chunky().writer().syncAside(chunk);
    } catch (SyncFailedException e) {
      health.fail(e);
    } catch (IOException e) {
      LOG.debug("Leaving a chunk to the next checkpoint", e);
    }
  }

  private long behindBytes() {
    return journal.totalBytes() - checkpointedBytes;
  }

  private void collect(boolean wait) {
    if (running == null || !(wait || running.succeeded.isDone())) {
      return;
    }
    if (running.succeeded.join()) {
      checkpointedBytes = running.journalBytes;
      owedChunks = new HashSet<>();
      indexOwed = false;
    } else {
      notBeforeNanos = System.nanoTime() + RETRY_NANOS;
    }
    running = null;
  }

  private void start() {
    JournalPosition position = journal.position();
    indexOwed |= machine.rockstor().takeChanged();
    CompletableFuture<?> indexed = indexOwed ? commitIndex(position) : done();
    owedChunks.addAll(machine.chunky().writer().takeUnsynced());
    Set<ChunkId> chunks = owedChunks;
    ByteBuffer state = Checkpoint.encode(position, indexPosition, machine);
    Runnable freeing = journal.freeing();
    running =
        new Running(
            CompletableFuture.supplyAsync(() -> save(state, chunks, indexed, freeing), background),
            journal.totalBytes());
  }

  private CompletableFuture<?> commitIndex(JournalPosition position) {
    indexPosition = position;
    try {
      return machine.rockstor().index().commit(position.toBytes());
    } catch (ExtentException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private static CompletableFuture<?> done() {
    return CompletableFuture.completedFuture(true);
  }

  private boolean save(
      ByteBuffer state, Set<ChunkId> chunks, CompletableFuture<?> index, Runnable freeing) {
    long start = System.nanoTime();
    try {
      if (!machine.chunky().writer().syncTaken(chunks, () -> hurrying)) {
        return false;
      }
      ExtentException.await(index);
      // A store that has failed must keep its journal.
      health.check();
      CheckpointFiles.write(folder, state);
    } catch (SyncFailedException e) {
      health.fail(e);
      return false;
    } catch (IOException | ExtentException e) {
      if (e instanceof ExtentException named
          && named.code() != ErrorCode.DISK_FULL
          && !Failures.isOutOfDescriptors(e)) {
        health.fail(e);
      } else {
        LOG.warn("Cannot make a checkpoint, and will try again: {}", e.getMessage());
      }
      return false;
    }
    freeing.run();
    events.onCheckpoint(System.nanoTime() - start);
    return true;
  }

  private void deleteFreeSegments() {
    try {
      segments.deleteFree();
    } catch (IOException e) {
      LOG.warn("Cannot delete old journal segments: {}", e.toString());
    }
  }
}
