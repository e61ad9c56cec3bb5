package io.extentd.format;

import io.extentd.Position;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Writes one batch into a buffer, from the buffer's position on. Not thread-safe. */
public final class BatchWriter {
  private final BatchKind kind;
  private ByteBuffer buffer;
  private int end = BatchFormat.HEADER_BYTES;
  private int count;

  public BatchWriter(ByteBuffer target, BatchKind kind) {
    this.buffer = target.slice().order(ByteOrder.LITTLE_ENDIAN);
    this.kind = kind;
  }

  public BatchKind kind() {
    return kind;
  }

  public int count() {
    return count;
  }

  /** Returns the size of the batch so far, header included. */
  public int bytes() {
    return end;
  }

  public boolean fits(int payloadBytes) {
    return kind.messageBytes(payloadBytes) <= buffer.capacity() - end;
  }

  /** Copies the batch so far into a larger buffer, and goes on there. */
  public void moveTo(ByteBuffer target) {
    buffer = target.slice().order(ByteOrder.LITTLE_ENDIAN).put(0, buffer, 0, end);
  }

  /** Adds a message that {@link #fits}. A consecutive batch ignores the key. */
  public void add(long key, byte[] payload, int offset, int length) {
    buffer.put(reserve(key, length), payload, offset, length);
  }

  /** Adds a message that {@link #fits}. A consecutive batch ignores the key. */
  public void add(long key, ByteBuffer payload, int offset, int length) {
    buffer.put(reserve(key, length), payload, offset, length);
  }

  /** Returns the buffer that {@link #reserve} gives offsets into. */
  public ByteBuffer buffer() {
    return buffer;
  }

  /** Adds a message that {@link #fits}, and returns the offset at which to write its payload. */
  public int reserve(long key, int length) {
    if (kind.keyBytes > 0) {
      buffer.putLong(end, key);
    }
    buffer.putInt(end + kind.keyBytes, length);
    end += kind.messageBytes(length);
    count++;
    return end - length;
  }

  /** Completes a batch to be put, or one whose addresses are its keys, and returns its bytes. */
  public ByteBuffer finish() {
    return finish(Position.INVALID_ADDRESS, Position.INVALID_KEY, 0);
  }

  /** Completes the header and returns the batch's bytes. More messages may be added afterwards. */
  public ByteBuffer finish(long firstAddress, long firstKey, long storedMillis) {
    int bodyBytes = end - BatchFormat.HEADER_BYTES;
    buffer.putInt(BatchFormat.BODY_CRC_OFFSET, Crc.of(buffer, BatchFormat.HEADER_BYTES, bodyBytes));
    buffer.putInt(BatchFormat.BODY_BYTES_OFFSET, bodyBytes);
    buffer.putInt(BatchFormat.COUNT_OFFSET, count);
    buffer.putInt(BatchFormat.KIND_OFFSET, kind.code);
    BatchFormat.stamp(buffer, 0, firstAddress, firstKey, storedMillis, 0);
    return buffer.slice(0, end).order(ByteOrder.LITTLE_ENDIAN);
  }
}
