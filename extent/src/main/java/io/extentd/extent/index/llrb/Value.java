package io.extentd.extent.index.llrb;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.memory.Arena;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * The layout of a value in native memory. It is apart from its node, so that searches walk small
 * nodes and a copied node shares its value. It never changes once written.
 *
 * <pre>
 * 0          8                             12
 * | sequence | length, or -1 for a tombstone | bytes |
 * </pre>
 */
final class Value {
  private static final int LENGTH_OFFSET = 8;
  private static final int BYTES_OFFSET = 12;
  private static final int TOMBSTONE = -1;
  private static final int MAX_LENGTH = Arena.MAX_CHUNK_BYTES - BYTES_OFFSET;

  private Value() {}

  static long create(Arena arena, long sequence, ByteBuffer source, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, source.limit());
    if (length > MAX_LENGTH) {
      throw new ExtentException(
          ErrorCode.TOO_LARGE,
          "a value of %d bytes is over the limit of %d; split it".formatted(length, MAX_LENGTH));
    }
    long value = arena.allocate(BYTES_OFFSET + length);
    writeHeader(value, sequence, length);
    try {
      UnsafeApi.copyMemory(
          base(source), start(source) + offset, null, value + BYTES_OFFSET, length);
    } finally {
      Reference.reachabilityFence(source);
    }
    return value;
  }

  static long createTombstone(Arena arena, long sequence) {
    long value = arena.allocate(BYTES_OFFSET);
    writeHeader(value, sequence, TOMBSTONE);
    return value;
  }

  static long sequence(long value) {
    return UnsafeApi.getLong(value);
  }

  static boolean isTombstone(long value) {
    return UnsafeApi.getInt(value + LENGTH_OFFSET) == TOMBSTONE;
  }

  static int length(long value) {
    return Math.max(0, UnsafeApi.getInt(value + LENGTH_OFFSET));
  }

  static void copy(long value, int offset, ByteBuffer target, int targetOffset, int length) {
    Objects.checkFromIndexSize(offset, length, length(value));
    Objects.checkFromIndexSize(targetOffset, length, target.limit());
    if (target.isReadOnly()) {
      throw new ReadOnlyBufferException();
    }
    try {
      UnsafeApi.copyMemory(
          null, value + BYTES_OFFSET + offset, base(target), start(target) + targetOffset, length);
    } finally {
      Reference.reachabilityFence(target);
    }
  }

  private static void writeHeader(long value, long sequence, int length) {
    UnsafeApi.putLong(value, sequence);
    UnsafeApi.putInt(value + LENGTH_OFFSET, length);
  }

  private static byte @Nullable [] base(ByteBuffer buffer) {
    return buffer.isDirect() ? null : BufferUtil.array(buffer);
  }

  private static long start(ByteBuffer buffer) {
    return buffer.isDirect()
        ? BufferUtil.address(buffer)
        : BufferUtil.ARRAY_BASE_OFFSET + BufferUtil.arrayOffset(buffer);
  }
}
