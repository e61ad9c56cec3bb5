package io.extentd.extent.commit;

import io.extentd.Ack;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.chunky.ChunkyContents;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.Pinned;
import io.extentd.extent.io.PinnedFile;
import io.extentd.extent.journal.Journal;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.extent.journal.PinnedJournal;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;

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
  private final Journal journal;
  private final RequestQueue queue;
  private final Health health;
  private final Set<Snapshot> open = ConcurrentHashMap.newKeySet();
  private boolean closed;

  Snapshots(Recovered store, Journal journal, RequestQueue queue, Health health) {
    this.store = store;
    this.journal = journal;
    this.queue = queue;
    this.health = health;
  }

  /** Returns a snapshot that has every change that was acknowledged before the call. */
  synchronized Snapshot take() {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the store is closed");
    }
    Resources pins = new Resources();
    try {
      Snapshot snapshot = take(pins);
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

  private Snapshot take(Resources pins) throws IOException {
    List<PinnedFile> files = new ArrayList<>();
    PinnedJournal records = pins.add(store.segments.pin());
    JournalPosition start = addCheckpoint(files);
    Pinned index = pins.add(store.machine.rockstor().index().pin());
    Cut cut = awaitCut();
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
    found
        .content()
        .ifPresent(
            content -> {
              files.add(PinnedFile.inMemory(store.folder.checkpoint(), content));
              files.add(PinnedFile.inMemory(store.folder.checkpointCopy(), content));
            });
    return found.checkpoint().position();
  }

  private Cut awaitCut() {
    CompletableFuture<Cut> cutting =
        queue.submit(
            Ack.DURABLE,
            round -> {
              Cut cut = cut(round);
              return () -> cut;
            });
    try {
      return cutting.join(); // An interrupted wait would leave the chunks pinned for good.
    } catch (CompletionException e) {
      return ExtentException.await(cutting);
    }
  }

  private Cut cut(Round round) {
    round.commit();
    health.check();
    // Without a witness, damage to the copy's last record would pass for a torn tail.
    try {
      if (journal.needsWitness()) {
        journal.witness();
      }
    } catch (IOException e) {
      throw health.fail(e);
    }
    List<ChunkyContents> extents = new ArrayList<>();
    for (StoredExtent extent : round.machine.catalog().after(null)) {
      if (extent.contents() instanceof ChunkyContents contents) {
        extents.add(contents);
      }
    }
    return new Cut(journal.position(), round.machine.chunky().pin(extents));
  }

  /** Ends the snapshots that are open, whose files the next start may remove. */
  @Override
  public synchronized void close() {
    closed = true;
    open.forEach(Snapshot::close);
  }
}
