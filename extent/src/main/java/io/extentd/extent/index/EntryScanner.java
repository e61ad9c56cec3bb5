package io.extentd.extent.index;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Walks a stable snapshot of an index in key order, with no object per entry. It shows the newest
 * entry of each key, tombstones too. The accessors describe the current entry, after a move that
 * returned true. Not thread-safe.
 */
public interface EntryScanner extends AutoCloseable {
  /** The {@link #valuePosition} of a value that is not in a value log. */
  long NOT_IN_VALUE_LOG = -1;

  /**
   * Moves to the first entry at or above a key.
   *
   * @param limit a key at which this and later calls of {@link #next} stop, exclusive; or null
   */
  boolean seekCeiling(byte[] key, byte @Nullable [] limit);

  /** Moves up by one entry, after {@link #seekCeiling}. */
  boolean next();

  /**
   * Moves to the last entry at or below a key.
   *
   * @param lowest a key below which this and later calls of {@link #previous} stop; or null
   */
  boolean seekFloor(byte[] key, byte @Nullable [] lowest);

  /** Moves down by one entry, after {@link #seekFloor}. */
  boolean previous();

  /** Moves to the entry of a key, if there is one. The next move must be a seek. */
  default boolean seekExact(byte[] key) {
    return seekCeiling(key, Keys.successor(key));
  }

  /** Returns an array that starts with the key, and that the next move may overwrite. */
  byte[] key();

  int keyLength();

  /** Returns the sequence number of the mutation that made the entry. */
  long sequence();

  /** Returns whether the entry is a tombstone. */
  boolean deleted();

  /** Returns the length of the value without reading it. */
  int valueLength();

  /** Returns the value's offset in its value log, or {@link #NOT_IN_VALUE_LOG}. */
  default long valuePosition() {
    return NOT_IN_VALUE_LOG;
  }

  /** Copies part of the value to an offset in the target, whose position stays as it is. */
  void copyValue(int valueOffset, ByteBuffer target, int targetOffset, int length);

  /** Returns a copy of the whole entry. */
  default Entry entry() {
    byte[] value = new byte[deleted() ? 0 : valueLength()];
    if (value.length > 0) {
      copyValue(0, ByteBuffer.wrap(value), 0, value.length);
    }
    return new Entry(Arrays.copyOf(key(), keyLength()), value, sequence(), deleted());
  }

  /** Releases the snapshot. */
  @Override
  void close();
}
