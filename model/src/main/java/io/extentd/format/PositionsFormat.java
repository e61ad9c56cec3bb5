package io.extentd.format;

import io.extentd.Positions;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/**
 * The layout of a list of positions, in a little-endian buffer.
 *
 * <pre>
 * | shape (1) | count (4) | then, by shape:
 *   0  first address, first key      both count up by one
 *   1  first address, count keys     addresses count up by one
 *   2  count keys                    each address is its key
 *   3  count addresses, count keys
 * </pre>
 */
public final class PositionsFormat {
  private static final int PREFIX_BYTES = 1 + Integer.BYTES;

  private PositionsFormat() {}

  public static int bytes(Positions positions) {
    int numbers =
        switch (positions.shape()) {
          case RUN -> 2;
          case RUN_OF_ADDRESSES -> 1 + positions.size();
          case KEYS -> positions.size();
          case PAIRS -> 2 * positions.size();
        };
    return PREFIX_BYTES + numbers * Long.BYTES;
  }

  /** Writes at the buffer's position, and moves past what it wrote. */
  public static void write(Positions positions, ByteBuffer out) {
    int size = positions.size();
    long firstAddress = size == 0 ? 0 : positions.address(0);
    switch (positions.shape()) {
      case RUN -> {
        out.put((byte) 0).putInt(size).putLong(firstAddress);
        out.putLong(size == 0 ? 0 : positions.key(0));
        return;
      }
      case RUN_OF_ADDRESSES -> out.put((byte) 1).putInt(size).putLong(firstAddress);
      case KEYS -> out.put((byte) 2).putInt(size);
      case PAIRS -> {
        out.put((byte) 3).putInt(size);
        for (int i = 0; i < size; i++) {
          out.putLong(positions.address(i));
        }
      }
    }
    for (int i = 0; i < size; i++) {
      out.putLong(positions.key(i));
    }
  }

  /**
   * Reads at the buffer's position, and moves past what it read.
   *
   * @throws BufferUnderflowException if the buffer ends first
   * @throws IllegalArgumentException if the shape is unknown or the count is negative
   */
  public static Positions read(ByteBuffer in) {
    int shape = in.get();
    int size = in.getInt();
    if (size < 0) {
      throw new IllegalArgumentException("a negative count of positions");
    }
    return switch (shape) {
      case 0 -> Positions.run(in.getLong(), in.getLong(), size);
      case 1 -> Positions.runOfAddresses(in.getLong(), numbers(in, size));
      case 2 -> Positions.keys(numbers(in, size));
      case 3 -> Positions.pairs(numbers(in, size), numbers(in, size));
      default -> throw new IllegalArgumentException("unknown shape of positions: " + shape);
    };
  }

  private static long[] numbers(ByteBuffer in, int count) {
    if (count > in.remaining() / Long.BYTES) {
      throw new BufferUnderflowException();
    }
    long[] numbers = new long[count];
    in.asLongBuffer().get(numbers);
    in.position(in.position() + count * Long.BYTES);
    return numbers;
  }
}
