package io.extentd.extent.io;

import java.nio.ByteBuffer;

/** A little-endian buffer for writing, replaced by a larger one as needed. Not thread-safe. */
public final class GrowingBuffer {
  private ByteBuffer buffer;

  /** Starts with this buffer; later ones are direct if it is. */
  public GrowingBuffer(ByteBuffer initial) {
    buffer = initial;
  }

  /** Returns the buffer, with room for this many bytes at its position. */
  public ByteBuffer room(int bytes) {
    if (buffer.remaining() < bytes) {
      int needed = Math.addExact(buffer.position(), bytes);
      int capacity = Math.max(needed, needed + needed / 2);
      ByteBuffer larger = buffer.isDirect() ? Buffers.direct(capacity) : Buffers.heap(capacity);
      buffer = larger.put(buffer.flip());
    }
    return buffer;
  }

  public int size() {
    return buffer.position();
  }

  /** Drops what was written from an offset on. */
  public void cut(int size) {
    buffer.position(size);
  }

  /** Returns a view of what was written from an offset on, valid until the next write. */
  public ByteBuffer from(int offset) {
    return Buffers.slice(buffer, offset, size() - offset);
  }
}
