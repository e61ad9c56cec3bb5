package io.extentd.extent.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.Function;

/**
 * Turns objects into bytes and back, for a typed map. The bytes of a key decide its order. It is as
 * thread-safe as its functions.
 *
 * @param <T> the type of the objects
 */
public final class Codec<T> {
  /** UTF-8, which orders strings by code point. Half of a surrogate pair is refused. */
  public static final Codec<String> STRING = of(Codec::utf8, bytes -> new String(bytes, UTF_8));

  /** Eight bytes, in the order of {@link Long#compare}. */
  public static final Codec<Long> LONG = longs(Long.MIN_VALUE);

  /** Eight bytes, big-endian, in the order of {@link Long#compareUnsigned}. */
  public static final Codec<Long> UNSIGNED_LONG = longs(0);

  private final Function<T, byte[]> encoder;
  private final Function<byte[], T> decoder;

  private Codec(Function<T, byte[]> encoder, Function<byte[], T> decoder) {
    this.encoder = encoder;
    this.decoder = decoder;
  }

  /** Makes a codec of two functions, each of which must reverse the other. */
  public static <T> Codec<T> of(Function<T, byte[]> encoder, Function<byte[], T> decoder) {
    return new Codec<>(encoder, decoder);
  }

  public byte[] encode(T object) {
    return encoder.apply(Objects.requireNonNull(object));
  }

  public T decode(byte[] bytes) {
    return decoder.apply(bytes);
  }

  private static Codec<Long> longs(long flippedBits) {
    return of(
        number -> ByteBuffer.allocate(Long.BYTES).putLong(number ^ flippedBits).array(),
        bytes -> {
          if (bytes.length != Long.BYTES) {
            throw new ExtentException(
                ErrorCode.INVALID_ARGUMENT,
                Keys.describe(bytes) + " is not a number of 8 bytes; use the codec that wrote it");
          }
          return ByteBuffer.wrap(bytes).getLong() ^ flippedBits;
        });
  }

  private static byte[] utf8(String text) {
    // Encoding would turn it into a question mark, and so make one key of two.
    if (text.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE)) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT, "a string with half a surrogate pair has no UTF-8 form");
    }
    return text.getBytes(UTF_8);
  }
}
