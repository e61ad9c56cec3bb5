package io.extentd.format;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.nio.charset.StandardCharsets;

/** The rule for the names of extents and consumers: 1 to 255 bytes of UTF-8. */
public final class Names {
  public static final int MAX_BYTES = 255;

  private Names() {}

  /**
   * Returns a name's bytes.
   *
   * @param what "an extent" or "a consumer", for the error
   * @throws ExtentException {@code INVALID_ARGUMENT}
   */
  public static byte[] encode(String name, String what) {
    byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
    if (bytes.length == 0 || bytes.length > MAX_BYTES) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "%s name takes 1 to %d bytes of UTF-8, not %d".formatted(what, MAX_BYTES, bytes.length));
    }
    if (!new String(bytes, StandardCharsets.UTF_8).equals(name)) {
      throw new ExtentException(ErrorCode.INVALID_ARGUMENT, what + " name must be valid Unicode");
    }
    return bytes;
  }
}
