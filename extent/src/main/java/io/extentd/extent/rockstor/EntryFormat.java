package io.extentd.extent.rockstor;

import io.extentd.AssignedKeys;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * How one extent's messages are entries of the shared index. Keys are big-endian, so that bytes
 * sort as the numbers do.
 *
 * <pre>
 *                   0               7       8             16        19
 * message    key:   | extent serial | 0     | key         |              value: stored millis (6),
 *                                                                               payload
 * timer      key:   | extent serial | 0     | millisecond | counter |    value: payload
 * cancelled  key:   | extent serial | 1     | millisecond | counter |    value: empty
 * </pre>
 *
 * <p>The index's filters cover 16 bytes, so they say whether a key is taken, or whether any timer
 * has a millisecond. Cancelled timers' keys are kept, apart from the timers so that no read steps
 * over them, to keep them from being assigned again.
 *
 * @param space the first 8 bytes of every key
 */
record EntryFormat(long space, boolean timer) {
  static final int FILTER_PREFIX_BYTES = 16;
  static final int MAX_KEY_BYTES = 19;

  private static final int STORED_MILLIS_BYTES = 6;
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  static EntryFormat ofMessages(long serial, boolean timer) {
    return new EntryFormat(serial << Byte.SIZE, timer);
  }

  /** Returns a key below all of an extent's, and above those of every earlier extent. */
  static byte[] startOf(long serial) {
    return ByteBuffer.allocate(Long.BYTES).putLong(serial << Byte.SIZE).array();
  }

  EntryFormat cancelled() {
    return new EntryFormat(space | 1, true);
  }

  long serial() {
    return space >>> Byte.SIZE;
  }

  int keyBytes() {
    return timer ? MAX_KEY_BYTES : FILTER_PREFIX_BYTES;
  }

  /** Returns how many bytes of a value come before the payload. */
  int valuePrefixBytes() {
    return timer ? 0 : STORED_MILLIS_BYTES;
  }

  byte[] encode(long key) {
    return encode(key, new byte[keyBytes()]);
  }

  byte[] encode(long key, byte[] target) {
    LONG.set(target, 0, space);
    if (timer) {
      long millis = AssignedKeys.millis(key);
      long counter = key - (millis << AssignedKeys.COUNTER_BITS);
      LONG.set(target, 8, millis);
      target[16] = (byte) (counter >>> 16);
      target[17] = (byte) (counter >>> 8);
      target[18] = (byte) counter;
    } else {
      LONG.set(target, 8, key);
    }
    return target;
  }

  long decode(byte[] source) {
    long number = (long) LONG.get(source, 8);
    if (!timer) {
      return number;
    }
    int counter = (source[16] & 0xFF) << 16 | (source[17] & 0xFF) << 8 | (source[18] & 0xFF);
    return number << AssignedKeys.COUNTER_BITS | counter;
  }

  static void putStoredMillis(ByteBuffer value, long millis) {
    value.putInt(0, (int) millis).putShort(Integer.BYTES, (short) (millis >>> Integer.SIZE));
  }

  static long storedMillis(ByteBuffer value) {
    long high = Short.toUnsignedLong(value.getShort(Integer.BYTES));
    return high << Integer.SIZE | Integer.toUnsignedLong(value.getInt(0));
  }
}
