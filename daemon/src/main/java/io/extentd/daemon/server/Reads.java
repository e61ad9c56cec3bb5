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
      Consumer<Throwable> failed) {
    Read retain() {
      if (handle != null) {
        handle.retain();
      }
      return this;
    }

    void release() {
      if (handle != null) {
        handle.release();
      }
    }
  }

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
    enqueue(new Read(handle, pageBytes, work, failed).retain());
  }

  /** As {@link #add}, for a read that must see every change that is acknowledged by now. */
  void addCurrent(
      @Nullable Handle handle,
      int pageBytes,
      Function<PageMemory, Runnable> work,
      Consumer<Throwable> failed) {
    Read read = new Read(handle, pageBytes, work, failed).retain();
    connection.whenCurrent(
        () -> enqueue(read),
        failure -> {
          read.release();
          failed.accept(failure);
        });
  }

  private void enqueue(Read read) {
    waiting.add(read);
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
      submit(read, 0);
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
  private void submit(Read read, long grantedBytes) {
    try {
      if (!closed) {
        shared.readers.execute(() -> run(read, grantedBytes));
        return;
      }
    } catch (RejectedExecutionException e) {
      closed = true;
    }
    ExtentException reason = new ExtentException(ErrorCode.UNAVAILABLE, "the connection has ended");
    Runnable sequel =
        () -> {
          shared.answerMemory.give(grantedBytes);
          read.failed().accept(reason);
        };
    if (!finish(read, sequel, new PageMemory(shared, true))) {
      shared.answerMemory.give(grantedBytes);
    }
  }

  private void run(Read read, long grantedBytes) {
    PageMemory memory = new PageMemory(shared, grantedBytes > 0);
    Runnable sequel;
    try {
      sequel = read.work().apply(memory);
    } catch (PageMemory.MustWait e) {
      memory.release();
      shared.answerMemory.takeInTurn(e.bytes, () -> submit(read, e.bytes));
      return;
    } catch (RuntimeException | Error e) {
      sequel = () -> read.failed().accept(e);
    }
    shared.answerMemory.give(grantedBytes); // The page now counts for itself.
    finish(read, sequel, memory);
  }

  /** Returns whether the sequel will run. */
  private boolean finish(Read read, Runnable sequel, PageMemory memory) {
    Runnable cleanUp =
        () -> {
          memory.release();
          read.release();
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
    return posted;
  }
}
