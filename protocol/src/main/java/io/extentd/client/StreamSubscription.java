package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Page;
import io.extentd.StreamStart;
import io.extentd.protocol.Answers;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A stream, which resumes just after the last thing that it received. */
final class StreamSubscription extends Subscription<StreamEvent> {
  /** The named consumer's name, or empty. */
  final String consumer;

  private StreamStart resumeAt;
  private boolean ended;

  StreamSubscription(Handle handle, StreamStart start, String consumer) {
    super(handle, FrameType.STREAM, handle.link.options.streamWindowBytes(), () -> {});
    this.consumer = consumer;
    this.resumeAt = Objects.requireNonNull(start);
  }

  @Override
  Fields request(long credit, boolean resumed) {
    int pageBytes = link.options.streamWindowBytes() / 4;
    return new Requests.Stream(handle.id, credit, pageBytes, resumeAt, consumer, resumed);
  }

  @Override
  void started(FieldReader answer, boolean resumed) {
    Answers.Streaming start = Answers.Streaming.read(answer);
    if (!start.byKey()) {
      resumeAt = StreamStart.address(start.address());
    }
  }

  @Override
  void pushed(Frame frame) {
    if (frame.type() == FrameType.MESSAGES) {
      Page page = Answers.readPage(frame);
      if (page.count() == 0) {
        throw new ExtentException(ErrorCode.BAD_FRAME, "the daemon pushed a page with no message");
      }
      resumeAt = StreamStart.address(page.lastAddress() + 1);
      mailbox.add(new StreamEvent.Messages(page), frame.size());
    } else if (frame.type() == FrameType.OVERTAKEN) {
      long purgedAddress = frame.fields().u64();
      if (resumeAt.kind() == StreamStart.Kind.ADDRESS) {
        resumeAt = StreamStart.address(purgedAddress + 1);
      }
      mailbox.add(new StreamEvent.Overtaken(purgedAddress), frame.size());
    } else if (frame.type() == FrameType.END && !ended) {
      ended = true;
      mailbox.add(new StreamEvent.End(), frame.size());
    }
  }

  @Override
  @Nullable ExtentException obstacleToResuming() {
    return null;
  }

  /** A named consumer holds its name for as long as it may commit. */
  @Override
  boolean outlivesItsEnd() {
    return !consumer.isEmpty();
  }
}
