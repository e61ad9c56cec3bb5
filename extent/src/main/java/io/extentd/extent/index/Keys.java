package io.extentd.extent.index;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.Arrays;
import java.util.HexFormat;

/** The order of keys, and their limit. A key is 0 to {@link #MAX_LENGTH} bytes. Thread-safe. */
public final class Keys {
  /** The length of the longest key, in bytes. */
  public static final int MAX_LENGTH = 4096;

  private static final int DESCRIBED_BYTES = 40;

  private Keys() {}

  /** Compares byte by byte, unsigned. A key is below every longer one that starts with it. */
  public static int compare(byte[] key, byte[] other) {
    return Arrays.compareUnsigned(key, other);
  }

  /** Compares a key with a limit. With {@code prefixMatch}, a key that starts with it equals it. */
  public static int compare(byte[] key, byte[] limit, boolean prefixMatch) {
    int length = prefixMatch ? Math.min(key.length, limit.length) : key.length;
    return Arrays.compareUnsigned(key, 0, length, limit, 0, limit.length);
  }

  /** Returns the lowest byte string above a key. */
  public static byte[] successor(byte[] key) {
    return Arrays.copyOf(key, key.length + 1);
  }

  /** Refuses a key that is too long to store, with {@link ErrorCode#TOO_LARGE}. */
  public static void checkLength(int keyLength) {
    if (keyLength > MAX_LENGTH) {
      throw new ExtentException(
          ErrorCode.TOO_LARGE,
          "a key of %d bytes is over the limit of %d; shorten it, or index its hash"
              .formatted(keyLength, MAX_LENGTH));
    }
  }

  /** Shows the start of a key in a message: quoted if it is printable ASCII, or else in hex. */
  public static String describe(byte[] key) {
    int shown = Math.min(key.length, DESCRIBED_BYTES);
    String rest = shown < key.length ? "..." : "";
    StringBuilder text = new StringBuilder("\"");
    for (int i = 0; i < shown; i++) {
      if (key[i] < ' ' || key[i] > '~') {
        return "0x" + HexFormat.of().formatHex(key, 0, shown) + rest;
      }
      text.append((char) key[i]);
    }
    return text + rest + "\"";
  }
}
