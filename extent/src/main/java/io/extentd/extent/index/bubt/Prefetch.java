package io.extentd.extent.index.bubt;

import java.nio.ByteBuffer;

/**
 * Brings the starts of several blocks into the cache at once. Java has no prefetch instruction, but
 * in a loop as short as {@link #run}'s the processor has all the loads under way together. Not
 * thread-safe.
 */
final class Prefetch {
  /** Enough for the restarts of a usual inner block, and for all keys of a usual leaf. */
  private static final int BYTES = 640;

  private static final int CACHE_LINE_BYTES = 64;

  private final ByteBuffer[] buffers;
  private final int[] offsets;
  private int count;

  Prefetch(int capacity) {
    buffers = new ByteBuffer[capacity];
    offsets = new int[capacity];
  }

  void add(ByteBuffer buffer, int offset) {
    if (offset < buffer.limit() - BYTES) {
      buffers[count] = buffer;
      offsets[count++] = offset;
    }
  }

  void run() {
    for (int i = 0; i < count; i++) {
      int sum = 0;
      for (int at = 0; at < BYTES; at += CACHE_LINE_BYTES) {
        sum += buffers[i].get(offsets[i] + at);
      }
      // The sum is stored, or the compiler would drop the reads.
      offsets[i] = sum;
    }
    count = 0;
  }
}
