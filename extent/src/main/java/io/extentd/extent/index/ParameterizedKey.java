package io.extentd.extent.index;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.nio.ByteBuffer;

/**
 * Attaches numbers to a key without a change to its order: encoded keys sort as the bare keys do,
 * and those of one bare key sort by their parameters, unsigned. Thread-safe.
 *
 * <pre>
 * | key, with each 00 written as 00 ff | 00 00 | parameters, 8 bytes each, big-endian |
 * </pre>
 *
 * <p>The terminator is below anything that a longer key could go on with, so a comparison of two
 * different keys is decided before it reaches a parameter.
 */
public final class ParameterizedKey {
  private static final byte ESCAPED_ZERO = (byte) 0xff;
  private static final int TERMINATOR_BYTES = 2;

  private ParameterizedKey() {}

  /** Encodes a key. With no parameters, the result is a prefix of all the key's encodings. */
  public static byte[] encode(byte[] key, long... parameters) {
    ByteBuffer encoded =
        ByteBuffer.allocate(2 * key.length + TERMINATOR_BYTES + parameters.length * Long.BYTES);
    for (byte b : key) {
      encoded.put(b);
      if (b == 0) {
        encoded.put(ESCAPED_ZERO);
      }
    }
    encoded.putShort((short) 0);
    for (long parameter : parameters) {
      encoded.putLong(parameter);
    }
    return remaining(encoded.flip());
  }

  /** Returns the bare key of an encoded one. */
  public static byte[] key(byte[] encoded) {
    int end = terminatorOffset(encoded);
    ByteBuffer key = ByteBuffer.allocate(end);
    for (int at = 0; at < end; at += encoded[at] == 0 ? 2 : 1) {
      key.put(encoded[at]);
    }
    return remaining(key.flip());
  }

  /** Returns the parameters of an encoded key. */
  public static long[] parameters(byte[] encoded) {
    int start = terminatorOffset(encoded) + TERMINATOR_BYTES;
    long[] parameters = new long[(encoded.length - start) / Long.BYTES];
    ByteBuffer.wrap(encoded).position(start).asLongBuffer().get(parameters);
    return parameters;
  }

  private static int terminatorOffset(byte[] encoded) {
    int at = 0;
    while (at + 1 < encoded.length && (encoded[at] != 0 || encoded[at + 1] == ESCAPED_ZERO)) {
      at += encoded[at] == 0 ? 2 : 1;
    }
    int parameterBytes = encoded.length - at - TERMINATOR_BYTES;
    if (parameterBytes < 0 || parameterBytes % Long.BYTES != 0 || encoded[at + 1] != 0) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "key " + Keys.describe(encoded) + " was not made by ParameterizedKey.encode");
    }
    return at;
  }

  private static byte[] remaining(ByteBuffer flipped) {
    byte[] bytes = new byte[flipped.remaining()];
    flipped.get(bytes);
    return bytes;
  }
}
