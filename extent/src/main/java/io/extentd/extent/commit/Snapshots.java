package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.extent.chunky.ChunkyContents;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.Pinned;
import io.extentd.extent.io.PinnedFile;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.Log;
import io.extentd.extent.journal.PinnedJournal;
import io.extentd.extent.state.Checkpoint;
import io.extentd.extent.state.StateMachine;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Takes snapshots. A snapshot is what a crash between two rounds could leave, so taking one writes
 * nothing, and the usual recovery opens it. Its parts are taken in the order that recovery needs:
 *
 * <pre>
 * 1 the journal, from the first segment that is not free   so it reaches back to the checkpoint
 * 2 the checkpoint
 * 3 the index's latest commit                              so it is no older than the checkpoint
 * 4 the journal's end, and the chunks at that place        so nothing else is ahead of the journal
 * </pre>
 *
 * <p>Only the last step is on the commit thread, and does no more than list the extents.
 * Thread-safe.
 */
final class Snapshots implements AutoCloseable {
  /** A place between two rounds, and the chunks that were live there. */
  private record Cut(JournalPosition position, Pinned chunks) {}

  private final Recovered store;
  private final Log journal;
  private final RequestQueue queue;
  private final Changes changes;
  private final Health health;
  private final Set<Snapshot> open = ConcurrentHashMap.newKeySet();
  private boolean closed;

  Snapshots(Recovered store, Log journal, RequestQueue queue, Changes changes, Health health) {
    this.store = store;
    this.journal = journal;
    this.queue = queue;
    this.changes = changes;
    this.health = health;
  }

  /** Returns a snapshot that has every change that was acknowledged before the call. */
  Snapshot take() {
    if (!journal.isShared()) {
      return track(this::take);
    }
    ExtentException.await(changes.sync());
    return takeAsItIs();
  }

  /** Returns a snapshot of a replica, which may be behind its group. */
  Snapshot takeAsItIs() {
    return track(pins -> takeImage(pins, () -> ReplicaImage.whole(store.machine)));
  }

  /** Returns the first state of a new cluster's group, which takes some of the extents. */
  Snapshot takeShare(int group, Predicate<ExtentId> takes) {
    return track(
        pins -> takeImage(pins, () -> ReplicaImage.share(store.machine, journal, group, takes)));
  }

  private interface Taking {
    Snapshot take(Resources pins) throws IOException;
  }

  private synchronized Snapshot track(Taking taking) {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the store is closed");
    }
    Resources pins = new Resources();
    try {
      Snapshot snapshot = taking.take(pins);
      open.add(snapshot);
      pins.add(() -> open.remove(snapshot));
      return snapshot;
    } catch (IOException e) {
      pins.close();
      throw Failures.of(e);
    } catch (RuntimeException | Error e) {
      pins.close();
      throw e;
    }
  }

  private Snapshot takeImage(Resources pins, Supplier<Checkpoint.Part> part) throws IOException {
    ReplicaImage image = betweenRounds(() -> new ReplicaImage(store, journal, part.get(), pins));
    return new Snapshot(store.folder, image.position, image.files(), pins);
  }

  private Snapshot take(Resources pins) throws IOException {
    List<PinnedFile> files = new ArrayList<>();
    PinnedJournal records = pins.add(store.segments.pin());
    JournalPosition start = addCheckpoint(files);
    Pinned index = pins.add(store.machine.rockstor().index().pin());
    Cut cut = betweenRounds(this::cut);
    pins.add(cut.chunks);
    records.narrow(start, cut.position);
    for (Pinned part : List.of(records, index, cut.chunks)) {
      files.addAll(part.files());
    }
    return new Snapshot(store.folder, cut.position, files, pins);
  }

  /** Returns the place that the checkpoint replays from. */
  private JournalPosition addCheckpoint(List<PinnedFile> files) throws IOException {
    CheckpointFiles found = new CheckpointFiles(store.folder, store.segments);
    if (found.isLost()) {
      throw found.damage().get(0);
    }
    found.content().ifPresent(content -> files.addAll(checkpointFiles(store.folder, content)));
    return found.checkpoint().position();
  }

  static List<PinnedFile> checkpointFiles(DataFolder folder, ByteBuffer content) {
    return List.of(
        PinnedFile.inMemory(folder.checkpoint(), content),
        PinnedFile.inMemory(folder.checkpointCopy(), content));
  }

  private <T> T betweenRounds(Supplier<T> work) {
    CompletableFuture<T> cutting =
        queue.submitLocal(
            round -> {
              round.commit();
              health.check();
              T cut = work.get();
              return () -> cut;
            });
    try {
      return cutting.join(); // An interrupted wait would leave the chunks pinned for good.
    } catch (CompletionException e) {
      return ExtentException.await(cutting);
    }
  }

  private Cut cut() {
    // Without a witness, damage to the copy's last record would pass for a torn tail.
    try {
      if (journal.needsWitness()) {
        journal.witness();
      }
    } catch (IOException e) {
      throw health.fail(e);
    }
    return new Cut(
        journal.position(), pinChunks(store.machine, store.machine.catalog().after(null)));
  }

  static Pinned pinChunks(StateMachine machine, Collection<StoredExtent> all) {
    List<ChunkyContents> extents = new ArrayList<>();
    for (StoredExtent extent : all) {
      if (extent.contents() instanceof ChunkyContents contents) {
        extents.add(contents);
      }
    }
    return machine.chunky().pin(extents);
  }

  /** Ends the snapshots that are open, whose files the next start may remove. */
  @Override
  public synchronized void close() {
    closed = true;
    open.forEach(Snapshot::close);
  }
}
