package io.extentd.daemon.server;

import io.extentd.Page;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A request under way, which is answered exactly once. For its connection's event loop only. */
final class Request {
  final @Nullable FrameType type;
  final long id;
  final long costBytes;
  final long startNanos;

  private final Connection connection;

  Request(Connection connection, Frame frame, long startNanos) {
    this.connection = connection;
    this.type = frame.type();
    this.id = frame.id();
    this.costBytes = Inbox.cost(frame);
    this.startNanos = startNanos;
  }

  void answer(Fields fields) {
    connection.outbox.send(FrameType.OK, id, fields);
    connection.finished(this);
  }

  void answer(Page page, PageMemory memory) {
    connection.outbox.send(FrameType.OK, id, page, memory);
    connection.finished(this);
  }

  void refuse(Throwable failure) {
    connection.outbox.sendError(id, failure);
    connection.finished(this);
  }

  /** Ends a request that gets no answer. */
  void ignore() {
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
