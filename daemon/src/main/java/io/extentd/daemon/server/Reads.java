package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.ArrayDeque;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A connection's work for the reader pool, in order of arrival. Only a few reads run at once, and
 * none while the peer has more than the last result to take, so a peer that stalls holds little
 * memory and no thread. For the connection's event loop only.
 */
final class Reads {
  private static final int MAX_RUNNING = 8;
  private static final int MAX_RUNNING_BYTES = 2 << 20;

  private record Read(
      @Nullable Handle handle,
      int pageBytes,
      Function<PageMemory, Runnable> work,
      Consumer<Throwable> failed) {}

  private final Connection connection;
  private final Shared shared;
  private final ArrayDeque<Read> waiting = new ArrayDeque<>();
  private int running;
  private long runningBytes;
  private volatile boolean closed;

  Reads(Connection connection, Shared shared) {
    this.connection = connection;
    this.shared = shared;
  }

  /**
   * Queues a read. Either its sequel or {@code failed} runs on the event loop.
   *
   * @param handle is kept open until then
   * @param pageBytes the likely size of the page or list that it reads, or 0 for a short answer
   * @param work runs on a reader thread, and returns its sequel
   */
  void add(
      @Nullable Handle handle,
      int pageBytes,
      Function<PageMemory, Runnable> work,
      Consumer<Throwable> failed) {
    if (handle != null) {
      handle.retain();
    }
    waiting.add(new Read(handle, pageBytes, work, failed));
    startSome();
  }

  boolean isIdle() {
    return running == 0 && waiting.isEmpty();
  }

  boolean hasWaiting() {
    return !waiting.isEmpty();
  }

  void startSome() {
    while (!waiting.isEmpty() && (closed || mayStart())) {
      Read read = waiting.remove();
      running++;
      runningBytes += read.pageBytes();
      submit(read);
    }
  }

  private boolean mayStart() {
    Outbox outbox = connection.outbox;
    boolean hasRoom = shared.answerMemory.isScarce() ? outbox.isEmpty() : outbox.hasRoomAhead();
    return hasRoom && running < MAX_RUNNING && runningBytes < MAX_RUNNING_BYTES;
  }

  /** Fails the reads that have not started. */
  void close() {
    closed = true;
    startSome();
  }

  // Any thread.
  private void submit(Read read) {
    try {
      if (!closed) {
        shared.readers.execute(() -> run(read));
        return;
      }
    } catch (RejectedExecutionException e) {
      closed = true;
    }
    ExtentException reason = new ExtentException(ErrorCode.UNAVAILABLE, "the connection has ended");
    finish(read, () -> read.failed().accept(reason), new PageMemory(shared));
  }

  // The budget is checked on the reader thread, because a page's size is known only once it is
  // read: this way the budget is passed by at most one page for each thread.
  private void run(Read read) {
    if (read.pageBytes() > 0 && shared.answerMemory.isUsedUp()) {
      shared.answerMemory.takeInTurn(0, () -> submit(read));
      return;
    }
    PageMemory memory = new PageMemory(shared);
    Runnable sequel;
    try {
      sequel = read.work().apply(memory);
    } catch (RuntimeException | Error e) {
      sequel = () -> read.failed().accept(e);
    }
    finish(read, sequel, memory);
  }

  private void finish(Read read, Runnable sequel, PageMemory memory) {
    Runnable cleanUp =
        () -> {
          memory.release();
          if (read.handle() != null) {
            read.handle().release();
          }
        };
    boolean posted =
        connection.post(
            () -> {
              running--;
              runningBytes -= read.pageBytes();
              try {
                sequel.run();
              } finally {
                cleanUp.run();
              }
              startSome();
              connection.checkEnd();
            });
    if (!posted) {
      cleanUp.run();
    }
  }
}
