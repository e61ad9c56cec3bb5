package io.extentd.extent.journal;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.format.Crc;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * The layout of a journal segment. Numbers are little-endian, and records start at multiples of 8.
 *
 * <pre>
 * 0          12               20     28       32
 * | preamble | segment number | salt | crc32c | records ...
 *
 * 0        4            8       16              20     24
 * | crc32c | body bytes | stamp | synced offset | kind | body | padding
 * </pre>
 *
 * <p>The stamp is the segment's random salt xor the record's offset, so neither a recycled file's
 * old records nor bytes in a payload can pass for a record. The synced offset is how much of the
 * segment was durable when the record was written.
 */
final class JournalFormat {
  static final int SEGMENT_HEADER_BYTES = 32;
  static final int RECORD_HEADER_BYTES = 24;
  static final int ALIGNMENT = 8;

  /** A record whose body, which may be empty, is replayed. */
  static final int KIND_DATA = 1;

  /** A segment's last record. The next segment existed before it was written. */
  static final int KIND_END = 2;

  private static final int SEGMENT_CRC_OFFSET = 28;
  private static final int BODY_BYTES_OFFSET = 4;
  private static final int STAMP_OFFSET = 8;
  private static final int SYNCED_OFFSET = 16;
  private static final int KIND_OFFSET = 20;

  private JournalFormat() {}

  static ByteBuffer segmentHeader(long number, long salt) {
    ByteBuffer header = FileKind.JOURNAL.putPreamble(Buffers.heap(SEGMENT_HEADER_BYTES));
    header.putLong(number).putLong(salt);
    return header.putInt(Crc.of(header, 0, SEGMENT_CRC_OFFSET)).flip();
  }

  /** Checks a segment's header and returns its salt. */
  static long salt(ByteBuffer segment, long number, Path file) {
    ByteBuffer header = Buffers.slice(segment, 0, segment.limit());
    FileKind.JOURNAL.checkPreamble(header, file);
    if (header.limit() < SEGMENT_HEADER_BYTES
        || header.getInt(SEGMENT_CRC_OFFSET) != Crc.of(header, 0, SEGMENT_CRC_OFFSET)
        || header.getLong() != number) {
      throw Failures.corrupt(file, "its header is not that of segment " + number);
    }
    return header.getLong();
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
