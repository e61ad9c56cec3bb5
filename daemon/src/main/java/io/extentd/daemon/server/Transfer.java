package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.backup.Piece;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.SnapshotReader;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import java.util.ArrayDeque;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * One snapshot on its way to a client. Its steps run one at a time, so that pieces leave in order
 * and a slow disk holds one reader thread at most. For the connection's event loop only.
 */
final class Transfer {
  private record Wanted(Request request, int bytes) {}

  private final Connection connection;
  private final Shared shared;

  /** Bounded by the connection's limit on requests in flight. */
  private final ArrayDeque<Wanted> waiting = new ArrayDeque<>();

  private @Nullable SnapshotReader reader;
  private boolean busy = true;
  private boolean over;
  private long progressNanos;

  /** Starts to take the snapshot, or throws {@code LIMIT_EXCEEDED}. */
  Transfer(Connection connection, Request request) {
    this.connection = connection;
    this.shared = connection.shared;
    StoreManager store = connection.tenure().store;
    shared.backups.take();
    connection.reads.add(
        null,
        0,
        memory -> {
          SnapshotReader snapshot = new SnapshotReader(store.snapshot());
          Fields size = new Answers.Snapshotted(snapshot.files(), snapshot.bytes());
          return () -> taken(request, snapshot, size);
        },
        failure -> {
          shared.backups.give();
          failed(request, failure);
        });
  }

  static ExtentException unknown() {
    return new ExtentException(
        ErrorCode.CLOSED,
        "the snapshot has ended: its connection was lost, or it was not read for server.backuptimeout");
  }

  private void taken(Request request, SnapshotReader snapshot, Fields size) {
    if (over) {
      release(snapshot);
      request.refuse(unknown());
    } else {
      reader = snapshot;
      request.answer(size);
      stepDone();
    }
  }

  void read(Request request, long maxBytes) {
    if (maxBytes == 0) {
      throw new ExtentException(ErrorCode.INVALID_ARGUMENT, "a piece needs at least 1 byte");
    }
    int most = shared.settings.pageBytes;
    waiting.add(new Wanted(request, maxBytes < 0 ? most : (int) Math.min(maxBytes, most)));
    startStep();
  }

  private void startStep() {
    SnapshotReader snapshot = reader;
    if (busy || snapshot == null || waiting.isEmpty()) {
      return;
    }
    busy = true;
    Wanted wanted = waiting.remove();
    connection.reads.add(
        null,
        wanted.bytes,
        memory -> {
          Piece piece = snapshot.next(memory.allow(wanted.bytes), memory);
          Fields fields = Answers.piece(piece);
          return () -> {
            wanted.request.answer(fields, piece.bytes(), memory);
            stepDone();
          };
        },
        failure -> failed(wanted.request, failure));
  }

  private void stepDone() {
    busy = false;
    progressNanos = System.nanoTime();
    startStep();
  }

  private void failed(Request request, Throwable failure) {
    request.refuse(failure);
    end();
  }

  boolean isOver() {
    return over;
  }

  /** Returns whether the client has stopped asking for pieces, or stopped taking them. */
  boolean isStalled(long nowNanos) {
    return reader != null && nowNanos - progressNanos > shared.settings.backupTimeoutNanos;
  }

  /** Releases the snapshot, and refuses the reads that wait. */
  void end() {
    over = true;
    SnapshotReader snapshot = reader;
    reader = null;
    if (snapshot != null) {
      release(snapshot);
    }
    for (Wanted wanted = waiting.poll(); wanted != null; wanted = waiting.poll()) {
      wanted.request.refuse(unknown());
    }
  }

  // Releasing may unmap large files, which is no work for an event loop.
  private void release(SnapshotReader snapshot) {
    shared.backups.give();
    try {
      shared.readers.execute(snapshot::close);
    } catch (RejectedExecutionException e) {
      snapshot.close();
    }
  }
}
