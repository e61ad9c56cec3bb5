package io.extentd.client;

import io.extentd.Ack;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.MessageCursor;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import io.extentd.format.BatchWriter;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.extentd.protocol.SpareBuffers;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Puts that were made one by one, encoded straight into the pooled buffer that goes to the socket.
 * Filled under the {@link Intake}'s lock, and from then on for the event loop only.
 */
final class PutBatch implements Change {
  // What a single put's future and its dependants take on the heap, roughly.
  private static final int ANSWER_BYTES = 96;

  /** Where the puts of a lane go, and who hears of them if they have no future each. */
  record Target(Handle handle, Ack ack, @Nullable Appender appender) {}

  private final Target target;
  private final Memory memory;
  private final BatchWriter writer;
  private final List<Answer<Position>> answers = new ArrayList<>();
  private final long createdNanos;
  private ByteBuf buffer;
  private boolean finished;

  PutBatch(Target target, BatchKind kind, int capacity, long createdNanos) {
    this.target = target;
    this.memory = target.handle().link.memory;
    this.createdNanos = createdNanos;
    buffer = SpareBuffers.take(capacity);
    writer = new BatchWriter(buffer.nioBuffer(0, capacity), kind);
    memory.take((long) Memory.REQUEST_BYTES + capacity);
  }

  int bytes() {
    return writer.bytes();
  }

  /** Makes room for a message if it suits the batch and keeps it within a size. */
  boolean makeRoom(BatchKind kind, int payloadBytes, int maxBytes) {
    if (kind != writer.kind()) {
      return false;
    }
    if (writer.fits(payloadBytes)) {
      return true;
    }
    long needed = (long) writer.bytes() + kind.messageBytes(payloadBytes);
    if (needed > maxBytes) {
      return false;
    }
    int capacity = (int) Math.min(maxBytes, 4 * needed);
    ByteBuf larger = SpareBuffers.take(capacity);
    writer.moveTo(larger.nioBuffer(0, capacity));
    memory.take(capacity - buffer.capacity());
    SpareBuffers.give(buffer);
    buffer = larger;
    return true;
  }

  void add(long key, byte[] payload, int offset, int length, @Nullable Answer<Position> answer) {
    writer.add(key, payload, offset, length);
    expect(answer);
  }

  private void expect(@Nullable Answer<Position> answer) {
    if (answer != null) {
      answers.add(answer);
      memory.take(ANSWER_BYTES);
    }
  }

  @Override
  public FrameType type() {
    return FrameType.PUT;
  }

  @Override
  public Fields fields(RequestTag tag) {
    return new Requests.Put(target.handle().id, tag, target.ack());
  }

  /** Computes the checksums. Nothing can be added afterwards. */
  void finish() {
    if (!finished) {
      finished = true;
      buffer.writerIndex(writer.finish().remaining());
    }
  }

  @Override
  public ByteBuf data() {
    finish();
    return buffer;
  }

  @Override
  public long createdNanos() {
    return createdNanos;
  }

  @Override
  public boolean isDivisible() {
    return writer.count() > 1;
  }

  @Override
  public List<Change> isolate(int messageIndex) {
    int count = writer.count();
    int suspect = Math.min(messageIndex, count - 1);
    // The rest is halved, so that a batch of nothing but bad puts is not sent once for each.
    int[] ends = {suspect, suspect + 1, (suspect + 1 + count) / 2, count};
    List<Change> parts = new ArrayList<>();
    MessageCursor cursor = new MessageCursor(data().nioBuffer());
    int index = 0;
    for (int end : ends) {
      PutBatch part = null;
      for (; index < end && cursor.next(); index++) {
        int length = cursor.payloadLength();
        if (part == null) {
          int capacity = BatchFormat.HEADER_BYTES + writer.kind().messageBytes(length);
          part = new PutBatch(target, writer.kind(), capacity, createdNanos);
          parts.add(part);
        }
        part.makeRoom(writer.kind(), length, writer.bytes());
        part.writer.add(cursor.key(), cursor.buffer(), cursor.payloadOffset(), length);
        part.expect(answers.isEmpty() ? null : answers.get(index));
      }
    }
    release();
    return parts;
  }

  /** Reads the answer to a put of so many messages. */
  static Positions positions(FieldReader answer, int count) {
    Positions positions = answer.positions();
    if (positions.size() != count) {
      throw new ExtentException(
          ErrorCode.BAD_FRAME, "the daemon's answer does not have a position for each message");
    }
    return positions;
  }

  @Override
  public void succeed(FieldReader answer) {
    Positions positions = positions(answer, writer.count());
    release();
    target.handle().acknowledged(target.ack());
    if (target.appender() != null) {
      target.appender().acknowledge(positions);
    }
    for (int i = 0; i < answers.size(); i++) {
      answers.get(i).complete(positions.get(i));
    }
  }

  @Override
  public void fail(ExtentException reason) {
    release();
    if (target.appender() != null) {
      target.appender().end(writer.count(), reason);
    }
    answers.forEach(answer -> answer.completeExceptionally(reason));
  }

  private void release() {
    memory.give(Memory.REQUEST_BYTES + buffer.capacity() + (long) ANSWER_BYTES * answers.size());
    SpareBuffers.give(buffer);
  }
}
