package io.extentd.protocol;

import static io.extentd.protocol.FrameFormat.HEADER_BYTES;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.RecvByteBufAllocator;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a socket's bytes into frames. Not thread-safe.
 *
 * <p>It keeps the socket's buffers as they are until a frame is whole, and then copies the frame
 * once. So nothing is allocated for a length that is only claimed, and no large frame is moved
 * again and again as it grows. The owner pulls frames, which lets it stop between any two.
 *
 * <p>The socket is read in small steps, until the owner {@linkplain #admit admits} a large frame.
 */
public final class FrameDecoder implements AutoCloseable {
  /** Takes the place of {@link #readBuffers} under TLS, whose bytes cannot be read in place. */
  public static final RecvByteBufAllocator TLS_READS = new FixedRecvByteBufAllocator(32 << 10);

  /** The size of a read from the socket, outside an admitted frame. */
  private static final int STEP_BYTES = 16 << 10;

  private static final int LARGE_STEP_BYTES = 256 << 10;
  private static final int SCRAP_BYTES = 4 << 10;

  private final IntFunction<ByteBuf> bodies;
  private final ArrayDeque<ByteBuf> pieces = new ArrayDeque<>();
  private final ByteBuffer header =
      ByteBuffer.allocate(HEADER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
  private final ByteBuf headerSoFar = Unpooled.wrappedBuffer(header.array()).clear();
  private long pieceBytes;
  private int maxFieldBytes;
  private int maxDataBytes;
  private int bodyBytes = -1;
  private boolean admitted;
  private boolean inPlace;

  /** The body of an admitted frame that the socket is read straight into. */
  private @Nullable ByteBuf filling;

  /**
   * Starts with limits that admit a handshake.
   *
   * @param bodies gives an empty buffer of a size, for a frame's fields and data
   */
  public FrameDecoder(IntFunction<ByteBuf> bodies) {
    this.bodies = bodies;
    this.maxFieldBytes = FrameFormat.MAX_REQUEST_FIELD_BYTES;
  }

  /** Sets the limits for frames whose header has not been read yet. */
  public void limit(int maxFieldBytes, int maxDataBytes) {
    this.maxFieldBytes = maxFieldBytes;
    this.maxDataBytes = maxDataBytes;
  }

  /** Takes over a buffer from the socket. */
  @SuppressWarnings("ReferenceEquality") // Buffers are equal by their content.
  public void add(ByteBuf bytes) {
    if (bytes == filling) {
      bytes.release();
      return;
    }
    pieces.add(bytes);
    pieceBytes += bytes.readableBytes();
  }

  /** Returns the bytes that have arrived and are in no frame yet. */
  public long bufferedBytes() {
    return headerSoFar.writerIndex() + pieceBytes + (filling == null ? 0 : filling.writerIndex());
  }

  /** Returns whether the next frame is large, and enough of it has come to be more than a claim. */
  public boolean awaitsAdmission() {
    return !admitted && nextSize() > 2 * STEP_BYTES && bufferedBytes() >= STEP_BYTES;
  }

  /**
   * Lets the rest of the next frame be read in large steps.
   *
   * @param inPlace whether to read it straight into a pooled body: at once if it is of a size to
   *     keep, and else when an eighth has come, so that it is never held twice
   */
  public void admit(boolean inPlace) {
    admitted = true;
    this.inPlace = inPlace;
  }

  /** Returns what gives a channel the buffers to read into, which are then passed to add. */
  public RecvByteBufAllocator readBuffers() {
    return new DefaultMaxMessagesRecvByteBufAllocator(16) {
      @Override
      public ExtendedHandle newHandle() {
        return new MaxMessageHandle() {
          @Override
          public int guess() {
            long missing = admitted ? Math.max(0, nextSize() - bufferedBytes()) : 0;
            return (int) Math.min(missing, LARGE_STEP_BYTES) + STEP_BYTES;
          }

          @Override
          public ByteBuf allocate(ByteBufAllocator allocator) {
            ByteBuf body = filled();
            return body != null && body.isWritable() ? body.retain() : super.allocate(allocator);
          }
        };
      }
    };
  }

  /** Returns the body that is read in place, if any, with all of it that has arrived. */
  private @Nullable ByteBuf filled() {
    if (filling == null
        && admitted
        && inPlace
        && (bodyBytes <= SpareBuffers.MAX_BYTES || pieceBytes >= bodyBytes / 8)) {
      filling = SpareBuffers.take(bodyBytes);
    }
    if (filling != null) {
      moveTo(filling, (int) Math.min(filling.writableBytes(), pieceBytes));
    }
    return filling;
  }

  /** Returns the id in the header that was last refused for its size, or else 0. */
  public long refusedId() {
    return !headerSoFar.isWritable() && bodyBytes < 0 ? header.getLong(FrameFormat.ID_OFFSET) : 0;
  }

  /**
   * Checks the next frame's header, and returns the frame's size, or 0 until the header is there.
   *
   * @throws ExtentException {@code BAD_FRAME} or {@code TOO_LARGE}; no frame can follow
   */
  public long nextSize() {
    if (bodyBytes < 0) {
      moveTo(headerSoFar, (int) Math.min(headerSoFar.writableBytes(), pieceBytes));
      checkStart();
      if (headerSoFar.isWritable()) {
        return 0;
      }
      bodyBytes = checkedBodyBytes();
    }
    return (long) HEADER_BYTES + bodyBytes;
  }

  /**
   * Returns the next frame, which the caller releases, or null until it is whole.
   *
   * @throws ExtentException as {@link #nextSize}, or {@code BAD_CHECKSUM}; no frame can follow
   */
  public @Nullable Frame next() {
    ByteBuf body = filled();
    long size = nextSize();
    if (size == 0 || bufferedBytes() < size) {
      compact();
      return null;
    }
    if (body == null) {
      body = bodies.apply(bodyBytes);
      moveTo(body, bodyBytes);
    }
    bodyBytes = -1;
    admitted = false;
    filling = null;
    headerSoFar.clear();
    FrameType type = FrameType.ofCode(header.get(FrameFormat.TYPE_OFFSET));
    long id = header.getLong(FrameFormat.ID_OFFSET);
    Frame frame = new Frame(type, id, body, header.getInt(FrameFormat.FIELD_BYTES_OFFSET));
    if (header.getInt(FrameFormat.CRC_OFFSET) != FrameFormat.crc(header, frame.fieldBytes())) {
      frame.release();
      throw new ExtentException(
          ErrorCode.BAD_CHECKSUM, "a frame's header and fields do not match their CRC32C");
    }
    return frame;
  }

  // Checked byte by byte, so that a peer that speaks something else need not send a whole header.
  private void checkStart() {
    int arrived = headerSoFar.writerIndex();
    String problem = null;
    if ((arrived > 0 && header.get(0) != (byte) FrameFormat.MAGIC)
        || (arrived > 1 && header.getShort(0) != FrameFormat.MAGIC)) {
      problem = "the peer does not speak the extentd protocol; check the address and port";
    } else if (arrived > FrameFormat.FLAGS_OFFSET && header.get(FrameFormat.FLAGS_OFFSET) != 0) {
      problem = "a frame has flags that the handshake did not agree on; send 0";
    }
    if (problem != null) {
      headerSoFar.clear();
      throw new ExtentException(ErrorCode.BAD_FRAME, problem);
    }
  }

  private int checkedBodyBytes() {
    long fields = Integer.toUnsignedLong(header.getInt(FrameFormat.FIELD_BYTES_OFFSET));
    long data = Integer.toUnsignedLong(header.getInt(FrameFormat.DATA_BYTES_OFFSET));
    if (fields > maxFieldBytes || data > maxDataBytes || fields + data > Integer.MAX_VALUE) {
      throw new ExtentException(
          ErrorCode.TOO_LARGE,
          "a frame with %d bytes of fields and %d of data is over the limits of %d and %d; split it"
                  .formatted(fields, data, maxFieldBytes, maxDataBytes)
              + (data > maxDataBytes ? ", or raise limits.batchsize" : ""));
    }
    return (int) (fields + data);
  }

  private void moveTo(ByteBuf target, int bytes) {
    pieceBytes -= bytes;
    for (int left = bytes; left > 0; ) {
      ByteBuf piece = pieces.element();
      int taken = Math.min(left, piece.readableBytes());
      target.writeBytes(piece, taken);
      left -= taken;
      if (!piece.isReadable()) {
        pieces.remove().release();
      }
    }
  }

  /** Gives back the latest socket buffer if the few bytes left in it would pin much more. */
  public void compact() {
    ByteBuf last = pieces.peekLast();
    if (last == null || last.readableBytes() >= Math.max(SCRAP_BYTES, last.capacity() / 2)) {
      return;
    }
    int bytes = last.readableBytes();
    ByteBuf before = pieces.size() > 1 ? secondLastPiece() : null;
    if (before != null && before.writableBytes() >= bytes) {
      before.writeBytes(last);
      pieces.removeLast().release();
    } else if (last.capacity() != Math.max(bytes, SCRAP_BYTES)) {
      ByteBuf copy = FrameFormat.POOL.directBuffer(Math.max(bytes, SCRAP_BYTES)).writeBytes(last);
      pieces.removeLast().release();
      pieces.add(copy);
    }
  }

  private ByteBuf secondLastPiece() {
    Iterator<ByteBuf> backwards = pieces.descendingIterator();
    backwards.next();
    return backwards.next();
  }

  /** Releases what is buffered. */
  @Override
  public void close() {
    while (!pieces.isEmpty()) {
      pieces.remove().release();
    }
    pieceBytes = 0;
    admitted = false;
    if (filling != null) {
      filling.release();
      filling = null;
    }
  }
}
