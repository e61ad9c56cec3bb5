package io.extentd.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.format.PositionsFormat;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.CharacterCodingException;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.function.IntFunction;

/**
 * Reads a frame's fields in order. They come from a peer, so whatever is wrong with them is an
 * {@link ExtentException}. Not thread-safe.
 *
 * <pre>
 * bytes, text, section  | length (2) | that many bytes |
 * uuid                  | 16 bytes, in the order in which it is printed |
 * extent id             | uuid | name: text, empty if there is none |
 * position              | address (8) | key (8) |
 * tag                   | producer (8) | sequence (8) | answered below (8) | follows (8) |
 * retention             | max age millis (8) | max bytes (8) | until consumed (1) |
 * </pre>
 */
public final class FieldReader {
  private final ByteBuffer in;

  FieldReader(ByteBuffer fields) {
    this.in = fields.order(ByteOrder.LITTLE_ENDIAN);
  }

  boolean hasMore() {
    return in.hasRemaining();
  }

  public int u8() {
    return Byte.toUnsignedInt(need(Byte.BYTES).get());
  }

  public boolean flag() {
    int value = u8();
    if (value > 1) {
      throw malformed("a flag is " + value + ", not 0 or 1");
    }
    return value == 1;
  }

  public int u16() {
    return Short.toUnsignedInt(need(Short.BYTES).getShort());
  }

  /** Reads a count or a size. One from 2^31 up is as good as unlimited, and reads as 2^31-1. */
  public int u32() {
    int value = need(Integer.BYTES).getInt();
    return value < 0 ? Integer.MAX_VALUE : value;
  }

  int checksum() {
    return need(Integer.BYTES).getInt();
  }

  public long u64() {
    return need(Long.BYTES).getLong();
  }

  /** Reads a last field that may be left out. */
  OptionalLong optionalU64() {
    return hasMore() ? OptionalLong.of(u64()) : OptionalLong.empty();
  }

  public byte[] bytes() {
    ByteBuffer value = section().in;
    byte[] bytes = new byte[value.remaining()];
    value.get(bytes);
    return bytes;
  }

  public String text() {
    try {
      return UTF_8.newDecoder().decode(section().in).toString();
    } catch (CharacterCodingException e) {
      throw malformed("a text is not UTF-8");
    }
  }

  public FieldReader section() {
    int length = u16();
    int start = need(length).position();
    in.position(start + length);
    return new FieldReader(in.slice(start, length));
  }

  public UUID uuid() {
    return new UUID(Long.reverseBytes(u64()), Long.reverseBytes(u64()));
  }

  /** Reads an id. A name decides alone, so a client need not work out the name's UUID. */
  public ExtentId extentId() {
    UUID uuid = uuid();
    String name = text();
    return name.isEmpty() ? ExtentId.of(uuid) : ExtentId.named(name);
  }

  public Position position() {
    return new Position(u64(), u64());
  }

  public Positions positions() {
    try {
      return PositionsFormat.read(in);
    } catch (BufferUnderflowException | IllegalArgumentException e) {
      throw malformed("a list of positions is cut short or of an unknown shape");
    }
  }

  public RequestTag tag() {
    return new RequestTag(u64(), u64(), u64(), u64());
  }

  public Retention retention() {
    return new Retention(Duration.ofMillis(u64()), u64(), flag());
  }

  static KeyPattern pattern(int code) {
    return known(code, KeyPattern::ofCode);
  }

  static Engine engine(int code) {
    return known(code, Engine::ofCode);
  }

  private static <T> T known(int code, IntFunction<T> ofCode) {
    try {
      return ofCode.apply(code);
    } catch (IllegalArgumentException e) {
      throw new ExtentException(ErrorCode.INVALID_ARGUMENT, String.valueOf(e.getMessage()), e);
    }
  }

  private ByteBuffer need(int bytes) {
    if (in.remaining() < bytes) {
      throw malformed("its fields end too soon");
    }
    return in;
  }

  static ExtentException malformed(String problem) {
    return new ExtentException(ErrorCode.BAD_FRAME, "a frame is malformed: " + problem);
  }
}
