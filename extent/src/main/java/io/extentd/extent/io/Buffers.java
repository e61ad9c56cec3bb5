package io.extentd.extent.io;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Makes buffers in the byte order of every file format, little-endian. */
public final class Buffers {
  private Buffers() {}

  public static ByteBuffer heap(int capacity) {
    return ByteBuffer.allocate(capacity).order(ByteOrder.LITTLE_ENDIAN);
  }

  public static ByteBuffer direct(int capacity) {
    return ByteBuffer.allocateDirect(capacity).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Returns a direct buffer of whole blocks that starts at a block's boundary in memory. */
  public static ByteBuffer aligned(int capacity) {
    ByteBuffer padded = ByteBuffer.allocateDirect(capacity + DiskFile.BLOCK_BYTES - 1);
    return slice(padded.alignedSlice(DiskFile.BLOCK_BYTES), 0, capacity);
  }

  /** As {@link ByteBuffer#slice(int, int)}, which would reset the order. */
  public static ByteBuffer slice(ByteBuffer buffer, int offset, int length) {
    return buffer.slice(offset, length).order(ByteOrder.LITTLE_ENDIAN);
  }
}
