package io.extentd;

/** An address with its key. Both are unsigned, from 0 to {@link #MAX_KEY}. */
public record Position(long address, long key) {
  /** The lowest address; a message may have it. */
  public static final long MIN_ADDRESS = 0;

  /** The highest key or address that a message may have, 2^64-3. */
  public static final long MAX_KEY = -3L;

  /** The end of the extent, above every message: 2^64-2. */
  public static final long EOX = -2L;

  /** The same as {@link #EOX}. */
  public static final long MAX_ADDRESS = EOX;

  /** No address, or an unknown one: 2^64-1. */
  public static final long INVALID_ADDRESS = -1L;

  /** No key, or an unknown one: 2^64-1. */
  public static final long INVALID_KEY = -1L;

  /** What a search upwards gives when it finds nothing. */
  public static final Position NONE = new Position(EOX, INVALID_KEY);

  /** What a search downwards gives when it finds nothing. */
  public static final Position NONE_BELOW = new Position(MIN_ADDRESS, INVALID_KEY);

  /** Returns whether this is the position of a message. */
  public boolean exists() {
    return key != INVALID_KEY;
  }

  @Override
  public String toString() {
    return "address " + Long.toUnsignedString(address) + ", key " + Long.toUnsignedString(key);
  }
}
