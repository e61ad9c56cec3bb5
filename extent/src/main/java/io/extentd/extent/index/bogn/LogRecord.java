package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Decoding;
import io.extentd.format.Crc;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The mutations of one write, in the log. Numbers are little-endian.
 *
 * <pre>
 * file      | preamble | records |
 *
 * record    0      8        16               24          28         32           36
 *           | file | offset | first sequence | body size | body crc | header crc | mutations |
 *
 * mutation  0      1          3            7
 *           | kind | key size | value size | key | value |
 * </pre>
 *
 * <p>A file's number is the sequence number that it starts at. A record is synced before the next
 * is written, so its offset is also how much of the file was known to be synced.
 */
record LogRecord(long firstSequence, List<Mutation> mutations) {
  static final int HEADER_BYTES = 36;
  private static final int OFFSET_OFFSET = 8;
  private static final int SEQUENCE_OFFSET = 16;
  private static final int BODY_SIZE_OFFSET = 24;
  private static final int BODY_CRC_OFFSET = 28;
  private static final int HEADER_CRC_OFFSET = 32;
  private static final int MUTATION_BYTES = 7;
  private static final int MAX_BYTES = 1 << 30;

  /** In the order of their numbers in the file. */
  private static final List<Mutation.Kind> KINDS =
      List.of(Mutation.Kind.SET, Mutation.Kind.TOMBSTONE, Mutation.Kind.DELETE);

  long lastSequence() {
    return firstSequence + mutations.size() - 1;
  }

  int size() {
    long size = HEADER_BYTES;
    for (Mutation mutation : mutations) {
      size += (long) MUTATION_BYTES + mutation.key().length + mutation.value().length;
    }
    if (size >= MAX_BYTES) {
      throw new ExtentException(
          ErrorCode.TOO_LARGE, "a write of " + size + " bytes is over the log's 1 GiB; split it");
    }
    return (int) size;
  }

  ByteBuffer encode(long file, long offset) {
    ByteBuffer out = Buffers.heap(size()).position(HEADER_BYTES);
    for (Mutation mutation : mutations) {
      out.put((byte) KINDS.indexOf(mutation.kind()));
      out.putShort((short) mutation.key().length).putInt(mutation.value().length);
      out.put(mutation.key()).put(mutation.value());
    }
    int bodyBytes = out.position() - HEADER_BYTES;
    out.rewind().putLong(file).putLong(offset).putLong(firstSequence).putInt(bodyBytes);
    out.putInt(Crc.of(out, HEADER_BYTES, bodyBytes));
    return out.putInt(Crc.of(out, 0, HEADER_CRC_OFFSET)).rewind();
  }

  /** Returns whether a record was begun at an offset in the content of a file. */
  static boolean startsAt(ByteBuffer content, long file, int offset) {
    return content.limit() - offset >= HEADER_BYTES
        && content.getLong(offset) == file
        && content.getLong(offset + OFFSET_OFFSET) == offset
        && content.getInt(offset + HEADER_CRC_OFFSET) == Crc.of(content, offset, HEADER_CRC_OFFSET);
  }

  /** Returns the record at an offset in the content of a file, if it is whole. */
  static Optional<LogRecord> decode(ByteBuffer content, long file, int offset) {
    if (!startsAt(content, file, offset)) {
      return Optional.empty();
    }
    int start = offset + HEADER_BYTES;
    int bodyBytes = content.getInt(offset + BODY_SIZE_OFFSET);
    if (bodyBytes <= 0
        || bodyBytes > content.limit() - start
        || content.getInt(offset + BODY_CRC_OFFSET) != Crc.of(content, start, bodyBytes)) {
      return Optional.empty();
    }
    ByteBuffer body = Buffers.slice(content, start, bodyBytes);
    List<Mutation> mutations = new ArrayList<>();
    while (body.hasRemaining()) {
      int kind = body.get();
      int keyBytes = body.getShort();
      int valueBytes = body.getInt();
      Decoding.require(kind >= 0 && kind < KINDS.size(), "a mutation's kind is unknown");
      mutations.add(
          new Mutation(
              KINDS.get(kind), Decoding.bytes(body, keyBytes), Decoding.bytes(body, valueBytes)));
      Decoding.require(
          valueBytes == 0 || KINDS.get(kind) == Mutation.Kind.SET, "a removal has a value");
    }
    return Optional.of(new LogRecord(content.getLong(offset + SEQUENCE_OFFSET), mutations));
  }
}
