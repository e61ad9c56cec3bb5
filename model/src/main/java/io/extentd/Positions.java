package io.extentd;

import java.util.AbstractList;
import java.util.Objects;
import java.util.RandomAccess;
import org.jspecify.annotations.Nullable;

/**
 * An immutable list of positions with no object for each. Its {@link Shape} says how few numbers
 * describe it.
 */
public final class Positions extends AbstractList<Position> implements RandomAccess {
  /** No positions. */
  public static final Positions EMPTY = run(0, 0, 0);

  /** How addresses and keys relate. */
  public enum Shape {
    /** Addresses and keys both count up by one. */
    RUN,
    /** Addresses count up by one; keys are listed. */
    RUN_OF_ADDRESSES,
    /** Keys are listed, and each address is its key. */
    KEYS,
    /** Addresses and keys are both listed. */
    PAIRS
  }

  private final Shape shape;
  private final int size;
  private final long firstAddress;
  private final long firstKey;
  private final long @Nullable [] addresses;
  private final long @Nullable [] keys;

  private Positions(
      Shape shape,
      int size,
      long firstAddress,
      long firstKey,
      long @Nullable [] addresses,
      long @Nullable [] keys) {
    this.shape = shape;
    this.size = size;
    this.firstAddress = firstAddress;
    this.firstKey = firstKey;
    this.addresses = addresses;
    this.keys = keys;
  }

  /** Returns positions whose addresses and keys both count up by one. */
  public static Positions run(long firstAddress, long firstKey, int size) {
    return new Positions(Shape.RUN, size, firstAddress, firstKey, null, null);
  }

  /** Returns positions whose addresses count up by one. The array is kept, not copied. */
  public static Positions runOfAddresses(long firstAddress, long[] keys) {
    return new Positions(Shape.RUN_OF_ADDRESSES, keys.length, firstAddress, 0, null, keys);
  }

  /** Returns positions whose addresses are their keys. The array is kept, not copied. */
  public static Positions keys(long[] keys) {
    return new Positions(Shape.KEYS, keys.length, 0, 0, keys, keys);
  }

  /** Returns any positions. The arrays are kept, not copied. */
  public static Positions pairs(long[] addresses, long[] keys) {
    if (addresses.length != keys.length) {
      throw new IllegalArgumentException("addresses and keys differ in number");
    }
    return new Positions(Shape.PAIRS, keys.length, 0, 0, addresses, keys);
  }

  public Shape shape() {
    return shape;
  }

  public long address(int index) {
    Objects.checkIndex(index, size);
    return addresses == null ? firstAddress + index : addresses[index];
  }

  public long key(int index) {
    Objects.checkIndex(index, size);
    return keys == null ? firstKey + index : keys[index];
  }

  @Override
  public Position get(int index) {
    return new Position(address(index), key(index));
  }

  @Override
  public int size() {
    return size;
  }
}
