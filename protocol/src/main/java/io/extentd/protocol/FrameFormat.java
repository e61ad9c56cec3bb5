package io.extentd.protocol;

import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * The layout of a frame. Numbers are little-endian.
 *
 * <pre>
 * 0      2      3       4             8            12   20       24
 * | "xd" | type | flags | field bytes | data bytes | id | crc32c | fields | data |
 * </pre>
 *
 * <p>The checksum covers the header before it and the fields. The data has its own: in each batch,
 * or among the fields of a snapshot's piece. A reader ignores fields after those it knows, which
 * leaves room for later ones.
 */
public final class FrameFormat {
  /** The version of the protocol that this release speaks. */
  public static final int VERSION = 1;

  public static final int HEADER_BYTES = 24;

  /** The most bytes of fields in a request. */
  public static final int MAX_REQUEST_FIELD_BYTES = 8 << 10;

  /** A peer that is silent for this many heartbeat periods counts as gone. */
  public static final int MISSED_HEARTBEATS = 3;

  /** The pool of direct buffers for sockets, batches and pages. */
  public static final BufferPool POOL = new BufferPool();

  static final short MAGIC = 'x' | ('d' << 8);
  static final int TYPE_OFFSET = 2;
  static final int FLAGS_OFFSET = 3;
  static final int FIELD_BYTES_OFFSET = 4;
  static final int DATA_BYTES_OFFSET = 8;
  static final int ID_OFFSET = 12;
  static final int CRC_OFFSET = 20;

  private FrameFormat() {}

  /** Returns a frame's header and fields. The caller sends {@code dataBytes} of data after them. */
  public static ByteBuf encode(FrameType type, long id, Fields fields, int dataBytes) {
    return encode(POOL.directBuffer(128), type, id, fields, dataBytes);
  }

  /** The same, into an empty buffer, which is released if this fails. */
  public static ByteBuf encode(
      ByteBuf frame, FrameType type, long id, Fields fields, int dataBytes) {
    try {
      frame.writeShortLE(MAGIC).writeByte(type.code()).writeByte(0);
      frame.writeIntLE(0).writeIntLE(dataBytes).writeLongLE(id).writeIntLE(0);
      fields.write(new FieldWriter(frame));
      int fieldBytes = frame.writerIndex() - HEADER_BYTES;
      frame.setIntLE(FIELD_BYTES_OFFSET, fieldBytes);
      ByteBuffer bytes = frame.nioBuffer();
      return frame.setIntLE(CRC_OFFSET, crc(bytes, bytes.slice(HEADER_BYTES, fieldBytes)));
    } catch (RuntimeException e) {
      frame.release();
      throw e;
    }
  }

  static int crc(ByteBuffer header, ByteBuffer fields) {
    CRC32C crc = new CRC32C();
    crc.update(header.slice(0, CRC_OFFSET));
    crc.update(fields.duplicate());
    return (int) crc.getValue();
  }
}
