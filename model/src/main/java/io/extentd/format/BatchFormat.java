package io.extentd.format;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.nio.ByteBuffer;

/**
 * The layout of a batch. Numbers are little-endian, and so must be the buffers given here.
 *
 * <pre>
 * 0            4          8            12      16              24          32
 * | header crc | body crc | body bytes | count | first address | first key |
 * 32              40      44     45     48
 * | stored millis | place | kind | zero | body: count messages
 *
 * message: | key or due time (8 bytes, unless the kind is consecutive) | length (4) | payload |
 * </pre>
 *
 * <p>The header's checksum covers the rest of the header alone, so the store fills in addresses,
 * keys and time without touching the body. Addresses count up from the first address; if that is
 * {@code INVALID_ADDRESS}, each message's address is its key. The place is the batch's offset in
 * its chunk file, which tells a real header from a copy of one inside a payload.
 */
public final class BatchFormat {
  public static final int HEADER_BYTES = 48;

  static final int BODY_CRC_OFFSET = 4;
  static final int BODY_BYTES_OFFSET = 8;
  static final int COUNT_OFFSET = 12;
  static final int FIRST_ADDRESS_OFFSET = 16;
  static final int FIRST_KEY_OFFSET = 24;
  static final int STORED_MILLIS_OFFSET = 32;
  static final int PLACE_OFFSET = 40;
  static final int KIND_OFFSET = 44;

  private static final BatchKind[] KINDS = BatchKind.values();

  private BatchFormat() {}

  /** Returns the size of the batch that starts at an offset, header included. */
  public static int bytes(ByteBuffer buffer, int at) {
    return HEADER_BYTES + buffer.getInt(at + BODY_BYTES_OFFSET);
  }

  public static int count(ByteBuffer buffer, int at) {
    return buffer.getInt(at + COUNT_OFFSET);
  }

  public static long firstAddress(ByteBuffer buffer, int at) {
    return buffer.getLong(at + FIRST_ADDRESS_OFFSET);
  }

  public static long firstKey(ByteBuffer buffer, int at) {
    return buffer.getLong(at + FIRST_KEY_OFFSET);
  }

  public static long storedMillis(ByteBuffer buffer, int at) {
    return buffer.getLong(at + STORED_MILLIS_OFFSET);
  }

  public static int place(ByteBuffer buffer, int at) {
    return buffer.getInt(at + PLACE_OFFSET);
  }

  public static BatchKind kind(ByteBuffer buffer, int at) {
    return KINDS[buffer.get(at + KIND_OFFSET)];
  }

  /** Fills in the fields that the store decides, and renews the header's checksum. */
  public static void stamp(
      ByteBuffer buffer, int at, long firstAddress, long firstKey, long storedMillis, int place) {
    buffer.putLong(at + FIRST_ADDRESS_OFFSET, firstAddress);
    buffer.putLong(at + FIRST_KEY_OFFSET, firstKey);
    buffer.putLong(at + STORED_MILLIS_OFFSET, storedMillis);
    buffer.putInt(at + PLACE_OFFSET, place);
    buffer.putInt(at, headerCrc(buffer, at));
  }

  public static boolean headerIsIntact(ByteBuffer buffer, int at) {
    return buffer.getInt(at) == headerCrc(buffer, at);
  }

  /** Returns whether a header's kind is known, and its size has room for its count. */
  public static boolean headerIsPlausible(ByteBuffer buffer, int at) {
    int kindAndZeros = buffer.getInt(at + KIND_OFFSET);
    return kindAndZeros >= 0
        && kindAndZeros < KINDS.length
        && count(buffer, at) > 0
        && bytes(buffer, at)
            >= HEADER_BYTES + (long) count(buffer, at) * KINDS[kindAndZeros].messageBytes(0);
  }

  /** Checks the body of a batch whose header is intact and which lies within the buffer. */
  public static boolean bodyIsIntact(ByteBuffer buffer, int at) {
    int crc = Crc.of(buffer, at + HEADER_BYTES, buffer.getInt(at + BODY_BYTES_OFFSET));
    return buffer.getInt(at + BODY_CRC_OFFSET) == crc;
  }

  private static int headerCrc(ByteBuffer buffer, int at) {
    return Crc.of(buffer, at + BODY_CRC_OFFSET, HEADER_BYTES - BODY_CRC_OFFSET);
  }

  /**
   * Checks the checksums and the structure of a batch from an untrusted source.
   *
   * @return the size of the batch
   * @throws ExtentException {@code BAD_CHECKSUM}, {@code BAD_FRAME}, or {@code TOO_LARGE} with the
   *     index of the message
   */
  public static int check(ByteBuffer buffer, int at, int maxPayloadBytes) {
    int available = buffer.limit() - at - HEADER_BYTES;
    if (available < 0) {
      throw malformed("it is shorter than its header");
    }
    if (!headerIsIntact(buffer, at)) {
      throw badChecksum("header");
    }
    int bodyBytes = buffer.getInt(at + BODY_BYTES_OFFSET);
    int kindAndZeros = buffer.getInt(at + KIND_OFFSET);
    if (bodyBytes < 0 || bodyBytes > available) {
      throw malformed("its body is shorter than its header says");
    }
    if (kindAndZeros < 0 || kindAndZeros >= KINDS.length) {
      throw malformed("its kind is unknown");
    }
    if (!bodyIsIntact(buffer, at)) {
      throw badChecksum("body");
    }
    checkMessages(buffer, at, maxPayloadBytes);
    return HEADER_BYTES + bodyBytes;
  }

  private static void checkMessages(ByteBuffer buffer, int at, int maxPayloadBytes) {
    int prefixBytes = kind(buffer, at).messageBytes(0);
    int count = count(buffer, at);
    int end = at + bytes(buffer, at);
    int offset = at + HEADER_BYTES;
    for (int i = 0; i < count; i++) {
      offset += prefixBytes;
      int length = offset > end ? -1 : buffer.getInt(offset - Integer.BYTES);
      if (length < 0 || length > end - offset) {
        throw malformed("message " + i + " runs past its end");
      }
      if (length > maxPayloadBytes) {
        throw ExtentException.forMessage(
            ErrorCode.TOO_LARGE,
            i,
            "a message of %d bytes is over the limit of %d; split it, or raise limits.messagesize"
                .formatted(length, maxPayloadBytes));
      }
      offset += length;
    }
    if (count <= 0 || offset != end) {
      throw malformed("its count does not match its body");
    }
  }

  private static ExtentException malformed(String problem) {
    return new ExtentException(ErrorCode.BAD_FRAME, "a batch is malformed: " + problem);
  }

  private static ExtentException badChecksum(String part) {
    return new ExtentException(
        ErrorCode.BAD_CHECKSUM, "a batch's " + part + " does not match its CRC32C");
  }
}
