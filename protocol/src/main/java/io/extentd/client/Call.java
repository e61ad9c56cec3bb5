package io.extentd.client;

import io.extentd.ExtentException;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A request, and what to do with its outcome. It is sent as the same bytes on each connection until
 * it has one. Once handed to the link, it belongs to the event loop.
 */
final class Call {
  final long id;
  final FrameType type;
  final Fields fields;

  /** The batch to send, which its owner keeps alive until the outcome. */
  @Nullable ByteBuf data;

  /** When the time allowed for the outcome starts. */
  long startNanos = System.nanoTime();

  /** How often it was written to a socket. */
  int sends;

  private final Consumer<Frame> onAnswer;
  private final Consumer<ExtentException> onFailure;
  private @Nullable Supplier<@Nullable ExtentException> obstacle;
  private boolean done;

  /** If {@code onAnswer} finds the frame malformed and throws, {@code onFailure} is told. */
  Call(
      long id,
      FrameType type,
      Fields fields,
      Consumer<Frame> onAnswer,
      Consumer<ExtentException> onFailure) {
    this.id = id;
    this.type = type;
    this.fields = fields;
    this.onAnswer = onAnswer;
    this.onFailure = onFailure;
  }

  /** Has the call fail instead of being sent whenever this gives a reason. */
  Call unless(Supplier<@Nullable ExtentException> obstacle) {
    this.obstacle = obstacle;
    return this;
  }

  @Nullable ExtentException obstacle() {
    return obstacle == null ? null : obstacle.get();
  }

  boolean isDone() {
    return done;
  }

  void answer(Frame frame) {
    done = true;
    try {
      onAnswer.accept(frame);
    } catch (ExtentException e) {
      onFailure.accept(e);
    }
  }

  void fail(ExtentException reason) {
    done = true;
    onFailure.accept(reason);
  }
}
