package io.extentd.daemon.server;

import io.extentd.Page;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A request under way, which is answered exactly once. For its connection's event loop only. */
final class Request {
  final @Nullable FrameType type;
  final long id;
  final long startNanos;

  private final Connection connection;
  private long costBytes;

  Request(Connection connection, Frame frame, long startNanos) {
    this.connection = connection;
    this.type = frame.type();
    this.id = frame.id();
    this.costBytes = Inbox.cost(frame);
    this.startNanos = startNanos;
  }

  /** Returns what it counts against the limits on what is in flight. */
  long costBytes() {
    return costBytes;
  }

  /** Counts more than its frame's size. */
  void charge(long bytes) {
    costBytes += bytes;
    connection.charge(bytes);
  }

  void answer(Fields fields) {
    end(() -> connection.outbox.send(FrameType.OK, id, fields));
  }

  void answer(Page page, PageMemory memory) {
    end(() -> connection.outbox.send(FrameType.OK, id, page, memory));
  }

  void answer(Fields fields, ByteBuffer data, PageMemory memory) {
    end(() -> connection.outbox.send(FrameType.OK, id, fields, data, memory));
  }

  /** Answers with a whole frame that lies in the memory. */
  void answerWithFrame(ByteBuffer frame, PageMemory memory) {
    end(() -> connection.outbox.send(frame, memory));
  }

  void refuse(Throwable failure) {
    end(() -> connection.outbox.sendError(id, failure));
  }

  /** Ends a request that gets no answer. */
  void ignore() {
    end(() -> {});
  }

  // Even if there is no memory for the answer, the request's share of the budget must go back.
  private void end(Runnable send) {
    connection.guard(send);
    connection.finished(this);
  }

  /** Answers once the store has made a change. */
  <T extends @Nullable Object> void answerAfter(
      CompletableFuture<T> change, Function<T, Fields> fields) {
    connection.whenDone(change, result -> answer(fields.apply(result)), this::refuse);
  }

  void answerAfter(CompletableFuture<?> change) {
    answerAfter(change, result -> Fields.NONE);
  }
}
