package io.extentd.extent.index.bubt;

import java.nio.ByteBuffer;

/**
 * Where a block is.
 *
 * <pre>
 * 0        8        12        16
 * | offset | length | ordinal |
 * </pre>
 *
 * @param length with the checksum
 * @param ordinal how many blocks come before it in the file
 */
record BlockPointer(long offset, int length, int ordinal) {
  static final int BYTES = 16;
  private static final int LENGTH_OFFSET = 8;
  private static final int ORDINAL_OFFSET = 12;

  static BlockPointer at(ByteBuffer source, int offset) {
    return new BlockPointer(
        source.getLong(offset),
        source.getInt(offset + LENGTH_OFFSET),
        source.getInt(offset + ORDINAL_OFFSET));
  }

  static BlockPointer read(ByteBuffer source) {
    return new BlockPointer(source.getLong(), source.getInt(), source.getInt());
  }

  void write(ByteBuffer target) {
    target.putLong(offset).putInt(length).putInt(ordinal);
  }

  long end() {
    return offset + length;
  }
}
