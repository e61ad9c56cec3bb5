package io.extentd.protocol;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/** A frame that arrived whole and matches its checksum. Not thread-safe. */
public final class Frame {
  /** An {@code OK} with no fields. */
  public static final Frame EMPTY_ANSWER = new Frame(FrameType.OK, 0, Unpooled.EMPTY_BUFFER, 0);

  private final @Nullable FrameType type;
  private final long id;
  private final ByteBuf body;
  private final ByteBuffer bytes;
  private final int fieldBytes;

  Frame(@Nullable FrameType type, long id, ByteBuf body, int fieldBytes) {
    this.type = type;
    this.id = id;
    this.body = body;
    this.bytes = body.nioBuffer();
    this.fieldBytes = fieldBytes;
  }

  /** Returns the type, or null for one that this release does not know. */
  public @Nullable FrameType type() {
    return type;
  }

  public long id() {
    return id;
  }

  /** Returns the size on the wire, header included. */
  public int size() {
    return FrameFormat.HEADER_BYTES + bytes.remaining();
  }

  /** Returns a reader at the first field. */
  public FieldReader fields() {
    return new FieldReader(fieldBytes());
  }

  ByteBuffer fieldBytes() {
    return bytes.slice(0, fieldBytes);
  }

  /** Returns the data, without a copy. */
  public ByteBuffer data() {
    return bytes.slice(fieldBytes, bytes.remaining() - fieldBytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Gives the frame's memory back, from any thread. Its fields and data are then invalid. */
  public void release() {
    SpareBuffers.give(body);
  }
}
