package io.extentd.extent.index;

import java.nio.ByteBuffer;

/**
 * Makes a run of mutations with no object per entry and no read of old values. Readers see all of
 * them at once, when it closes. Other writers wait until then. Not thread-safe.
 */
public interface EntryWriter extends AutoCloseable {
  /** Sets the key that is the first {@code keyLength} bytes of an array. Both are copied. */
  void set(byte[] key, int keyLength, ByteBuffer value, int valueOffset, int valueLength);

  /** Leaves a tombstone at a key, present or not. */
  void tombstone(byte[] key, int keyLength);

  @Override
  void close();
}
