package io.extentd.extent.journal;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.format.Crc;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * The layout of a journal segment. Numbers are little-endian, and records start at multiples of 8.
 *
 * <pre>
 * 0          12               20     28               36       40
 * | preamble | segment number | salt | prepared bytes | crc32c | records ...
 *
 * 0        4            8       16              20     24
 * | crc32c | body bytes | stamp | synced offset | kind | body | padding
 * </pre>
 *
 * <p>The stamp is the segment's random salt xor the record's offset, so neither a recycled file's
 * old records nor bytes in a payload can pass for a record. The synced offset is how much of the
 * segment was durable when the record was written.
 *
 * <p>The prepared bytes are how long the file was made. A shorter one must still show where its
 * records end, by room for one more header after them, or it has lost some.
 */
final class JournalFormat {
  static final int SEGMENT_HEADER_BYTES = 40;
  static final int RECORD_HEADER_BYTES = 24;
  static final int ALIGNMENT = 8;

  /** A record whose body, which may be empty, is replayed. */
  static final int KIND_DATA = 1;

  /** A segment's last record. The next segment existed before it was written. */
  static final int KIND_END = 2;

  private static final int NUMBER_OFFSET = 12;
  private static final int SALT_OFFSET = 20;
  private static final int PREPARED_OFFSET = 28;
  private static final int SEGMENT_CRC_OFFSET = 36;
  private static final int BODY_BYTES_OFFSET = 4;
  private static final int STAMP_OFFSET = 8;
  private static final int SYNCED_OFFSET = 16;
  private static final int KIND_OFFSET = 20;

  private JournalFormat() {}

  static ByteBuffer segmentHeader(long number, long salt, long preparedBytes) {
    ByteBuffer header = FileKind.JOURNAL.putPreamble(Buffers.heap(SEGMENT_HEADER_BYTES));
    header.putLong(number).putLong(salt).putLong(preparedBytes);
    return header.putInt(Crc.of(header, 0, SEGMENT_CRC_OFFSET)).flip();
  }

  /**
   * Returns a segment's salt. A damaged header does no harm if two of its salt, its checksum and
   * the first record's stamp agree. The stamp alone could be that of a recycled file's old record.
   */
  static long salt(ByteBuffer segment, long number, Path file) {
    try {
      FileKind.JOURNAL.checkPreamble(Buffers.slice(segment, 0, segment.limit()), file);
    } catch (DamageException e) {
      // Only a newer version matters here; the header's own checksum covers the preamble.
    }
    if (segment.limit() < SEGMENT_HEADER_BYTES) {
      throw Failures.corrupt(file, "it is cut short at byte " + segment.limit());
    }
    long stored = segment.getLong(SALT_OFFSET);
    if (headerIsIntact(segment) && segment.getLong(NUMBER_OFFSET) != number) {
      throw Failures.corrupt(file, "its header is not that of segment " + number);
    }
    if (preparedBytes(segment) > Integer.MAX_VALUE) {
      throw Failures.corrupt(file, "its header gives a size that no segment has");
    }
    if (matchesChecksum(segment, number, stored)
        || isRecord(segment, SEGMENT_HEADER_BYTES, stored)) {
      return stored;
    }
    if (segment.limit() >= SEGMENT_HEADER_BYTES + RECORD_HEADER_BYTES) {
      long stamped = segment.getLong(SEGMENT_HEADER_BYTES + STAMP_OFFSET) ^ SEGMENT_HEADER_BYTES;
      if (matchesChecksum(segment, number, stamped)) {
        return stamped;
      }
    }
    throw damagedHeader(file);
  }

  static DamageException damagedHeader(Path file) {
    return Failures.corrupt(file, "its header does not match its checksum");
  }

  static boolean headerIsIntact(ByteBuffer segment) {
    return segment.getInt(SEGMENT_CRC_OFFSET) == Crc.of(segment, 0, SEGMENT_CRC_OFFSET);
  }

  private static boolean matchesChecksum(ByteBuffer segment, long number, long salt) {
    ByteBuffer expected = segmentHeader(number, salt, segment.getLong(PREPARED_OFFSET));
    return expected.getInt(SEGMENT_CRC_OFFSET) == segment.getInt(SEGMENT_CRC_OFFSET);
  }

  /** Returns how long the file was made, or 0 if the header cannot say. */
  static long preparedBytes(ByteBuffer segment) {
    return headerIsIntact(segment) ? segment.getLong(PREPARED_OFFSET) : 0;
  }

  /** Returns whether the file has lost its end, at or within the record that would start here. */
  static boolean isCutShort(ByteBuffer segment, int offset, long salt) {
    return segment.limit() < preparedBytes(segment)
        && (segment.limit() - offset < RECORD_HEADER_BYTES
            || segment.getLong(offset + STAMP_OFFSET) == (salt ^ offset));
  }

  static int align(int offset) {
    return (offset + ALIGNMENT - 1) & -ALIGNMENT;
  }

  /** Fills in the header at the start of a record, whose body runs to the buffer's limit. */
  static void seal(ByteBuffer record, int kind, long salt, int offset, int syncedOffset) {
    record.putInt(BODY_BYTES_OFFSET, record.limit() - RECORD_HEADER_BYTES);
    record.putLong(STAMP_OFFSET, salt ^ offset);
    record.putInt(SYNCED_OFFSET, syncedOffset);
    record.putInt(KIND_OFFSET, kind);
    record.putInt(0, Crc.of(record, BODY_BYTES_OFFSET, record.limit() - BODY_BYTES_OFFSET));
  }

  static boolean isRecord(ByteBuffer segment, int offset, long salt) {
    int room = segment.limit() - offset - RECORD_HEADER_BYTES;
    if (room < 0 || segment.getLong(offset + STAMP_OFFSET) != (salt ^ offset)) {
      return false;
    }
    int bodyBytes = segment.getInt(offset + BODY_BYTES_OFFSET);
    int covered = RECORD_HEADER_BYTES - BODY_BYTES_OFFSET + bodyBytes;
    return bodyBytes >= 0
        && bodyBytes <= room
        && segment.getInt(offset) == Crc.of(segment, offset + BODY_BYTES_OFFSET, covered);
  }

  static int kind(ByteBuffer segment, int offset) {
    return segment.getInt(offset + KIND_OFFSET);
  }

  static int syncedOffset(ByteBuffer segment, int offset) {
    return segment.getInt(offset + SYNCED_OFFSET);
  }

  static ByteBuffer body(ByteBuffer segment, int offset) {
    int bodyBytes = segment.getInt(offset + BODY_BYTES_OFFSET);
    return Buffers.slice(segment, offset + RECORD_HEADER_BYTES, bodyBytes);
  }

  static int nextOffset(ByteBuffer segment, int offset) {
    return align(offset + RECORD_HEADER_BYTES + segment.getInt(offset + BODY_BYTES_OFFSET));
  }
}
