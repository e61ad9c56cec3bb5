package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.protocol.Fields;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What streams and watches share: the store is polled whenever it may have something and the
 * subscriber has credit, one poll at a time. For the connection's event loop only, unless a method
 * says otherwise.
 */
abstract class Subscription {
  private static final long MAX_CREDIT = Long.MAX_VALUE / 2;

  final Connection connection;
  final Handle handle;
  final long id;

  private @Nullable Request request;
  private Runnable unsubscribe = () -> {};
  private long credit;
  private boolean mayHaveMore = true;
  private boolean reading;
  private boolean exhausted;
  private boolean ended;
  private boolean closed;

  Subscription(Connection connection, Request request, Handle handle, long credit) {
    this.connection = connection;
    this.request = request;
    this.handle = handle;
    this.id = request.id;
    addCredit(credit);
  }

  /** Opens the source, and in the end calls {@link #started} or {@link #fail}. */
  abstract void open();

  /** Returns the likely size of what a poll reads. */
  abstract int pageBytes();

  /** Polls the source on a reader thread, and returns what to do about it on the event loop. */
  abstract Runnable poll(PageMemory memory);

  /** Closes the source, if it was opened. No read is under way. */
  abstract void closeSource();

  /** {@code unsubscribe} is called if the request is refused. */
  final void start(Runnable unsubscribe) {
    this.unsubscribe = unsubscribe;
    connection.whenCurrent(
        () -> {
          if (!closed) {
            open();
          }
        },
        this::fail);
  }

  /** Answers the request, unless that has been refused meanwhile, and starts to push. */
  final void started(Fields answer) {
    Request waiting = request;
    if (waiting != null) {
      request = null;
      waiting.answer(answer);
      pump();
    }
  }

  /** Tells the subscriber why nothing more will come. */
  final void fail(Throwable reason) {
    Request waiting = request;
    boolean wasLive = !ended;
    request = null;
    ended = true;
    if (waiting != null) {
      unsubscribe.run();
      waiting.refuse(reason);
    } else if (wasLive) {
      connection.outbox.sendError(id, reason);
    }
  }

  /** Stops polling a source that is exhausted. An error may still follow. */
  final void exhausted() {
    exhausted = true;
  }

  /** Hears from the store that there may be more. For any thread. */
  final void ready() {
    connection.post(() -> pushed(0));
  }

  /** Takes a frame's size off the credit, and polls again. */
  final void pushed(int bytes) {
    pushed(bytes, true);
  }

  /** Takes a frame's size off the credit. Unless there is more, the next poll waits for ready. */
  final void pushed(int bytes, boolean more) {
    credit -= bytes;
    mayHaveMore |= more;
    pump();
  }

  final void grant(long bytes) {
    addCredit(bytes);
    pump();
  }

  private void addCredit(long unsignedBytes) {
    long bytes = unsignedBytes < 0 ? MAX_CREDIT : Math.min(unsignedBytes, MAX_CREDIT);
    credit = Math.min(credit + bytes, MAX_CREDIT);
  }

  private void pump() {
    if (request == null && mayHaveMore && credit > 0 && !reading && !ended && !exhausted) {
      mayHaveMore = false;
      read(pageBytes(), this::poll);
    }
  }

  /** Uses the source on a reader thread. The sequel is dropped if the subscription ends first. */
  final void read(int pageBytes, Function<PageMemory, Runnable> work) {
    if (ended) {
      return;
    }
    reading = true;
    connection.reads.add(
        handle,
        pageBytes,
        work.andThen(sequel -> () -> afterRead(sequel)),
        failure -> afterRead(() -> fail(failure)));
  }

  private void afterRead(Runnable sequel) {
    reading = false;
    if (closed) {
      closeSource();
    } else if (!ended) {
      sequel.run();
      pump();
    }
  }

  /** Ends the subscription without a word, unless its request still needs an answer. */
  void close() {
    closed = true;
    ended = true;
    if (!reading) {
      closeSource();
    }
    if (request != null) {
      fail(new ExtentException(ErrorCode.CLOSED, "the subscription was closed as it started"));
    }
  }
}
