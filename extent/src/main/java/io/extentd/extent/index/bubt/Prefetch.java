package io.extentd.extent.index.bubt;

import java.nio.ByteBuffer;

/**
 * Brings several places in mappings into the cache at once. Java has no prefetch instruction, but
 * in a loop as short as {@link #run}'s the processor has all the loads under way together. Not
 * thread-safe.
 */
final class Prefetch {
  private final ByteBuffer[] buffers;
  private final int[] offsets;
  private int count;

  Prefetch(int capacity) {
    buffers = new ByteBuffer[capacity];
    offsets = new int[capacity];
  }

  void add(ByteBuffer buffer, int offset) {
    buffers[count] = buffer;
    offsets[count++] = offset;
  }

  void run() {
    for (int i = 0; i < count; i++) {
      // The byte is stored, or the compiler would drop the read.
      offsets[i] = buffers[i].get(offsets[i]);
    }
    count = 0;
  }
}
