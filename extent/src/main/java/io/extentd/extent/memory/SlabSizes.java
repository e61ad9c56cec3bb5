package io.extentd.extent.memory;

/**
 * The sizes that chunks come in: every multiple of 8 up to 256, and then 16 to each doubling, so
 * that rounding up never wastes more than a sixteenth. Thread-safe.
 */
final class SlabSizes {
  static final int LARGEST = 1 << 30;

  private static final int ALIGNMENT = 8;
  private static final int SMALL_BITS = 8;
  private static final int SMALL_COUNT = (1 << SMALL_BITS) / ALIGNMENT;
  private static final int STEP_BITS = 4;
  private static final int STEPS = 1 << STEP_BITS;

  static final int COUNT = indexFor(LARGEST) + 1;

  private SlabSizes() {}

  /** Returns the index of the smallest slab that holds a size from 1 to {@link #LARGEST}. */
  static int indexFor(int size) {
    int last = size - 1;
    if (last < 1 << SMALL_BITS) {
      return last / ALIGNMENT;
    }
    int bits = Integer.SIZE - 1 - Integer.numberOfLeadingZeros(last);
    return SMALL_COUNT + (bits - SMALL_BITS) * STEPS + (last >> (bits - STEP_BITS)) - STEPS;
  }

  static int size(int index) {
    if (index < SMALL_COUNT) {
      return (index + 1) * ALIGNMENT;
    }
    int bits = SMALL_BITS + (index - SMALL_COUNT) / STEPS;
    int step = (index - SMALL_COUNT) % STEPS;
    return (STEPS + step + 1) << (bits - STEP_BITS);
  }
}
