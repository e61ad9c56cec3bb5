package io.extentd.daemon.fuzz;

import io.extentd.extent.io.FileKind;
import io.extentd.extent.journal.JournalPosition;
import io.extentd.format.BatchFormat;
import io.extentd.format.Crc;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Makes the checksums of mutated bytes right again, as far as they can be found. Otherwise they
 * would hide the parsers from the fuzzer. The layouts are those of the docs.
 */
final class Checksums {
  private static final int CRC_BYTES = Integer.BYTES;
  private static final int POINTER_BYTES = 16;
  private static final int MAX_HEIGHT = 4;

  private final ByteBuffer bytes;

  Checksums(byte[] bytes) {
    this.bytes = view(bytes);
  }

  static ByteBuffer view(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  static byte[] copy(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.duplicate().get(bytes);
    return bytes;
  }

  /** A file that ends in the checksum of all of it. */
  byte[] wholeFile() {
    block(0, bytes.limit());
    return bytes.array();
  }

  /** Batches back to back. */
  byte[] batches() {
    for (int at = 0; holds(at, BatchFormat.HEADER_BYTES); ) {
      batch(at);
      at += Math.max(BatchFormat.HEADER_BYTES, Math.min(BatchFormat.bytes(bytes, at), 1 << 20));
    }
    return bytes.array();
  }

  /** Every batch header that names its own offset. */
  byte[] chunk() {
    for (int at = bytes.limit() - BatchFormat.HEADER_BYTES; at > 0; at--) {
      if (BatchFormat.place(bytes, at) == at) {
        batch(at);
      }
    }
    return bytes.array();
  }

  private void batch(int at) {
    put(at + 4, at + BatchFormat.HEADER_BYTES, bytes.getInt(at + 8));
    batchHeader(at);
  }

  void batchHeader(int at) {
    put(at, at + 4, BatchFormat.HEADER_BYTES - 4);
  }

  /** A segment's header, and every record whose stamp is right. */
  byte[] journal() {
    int first = JournalPosition.START.offset();
    block(0, first);
    for (int at = (bytes.limit() - 24) & -8; at >= first; at -= 8) {
      if (bytes.getLong(at + 8) == (bytes.getLong(20) ^ at)) {
        put(at, at + 4, 20 + bytes.getInt(at + 4));
      }
    }
    return bytes.array();
  }

  /** Every record of bogn's log that names its own offset. */
  byte[] bognLog() {
    for (int at = bytes.limit() - 36; at > 0; at--) {
      if (bytes.getLong(at + 8) == at) {
        put(at + 28, at + 36, bytes.getInt(at + 24));
        block(at, 36);
      }
    }
    return bytes.array();
  }

  byte[] valueLog(int blockBytes) {
    for (int at = FileKind.PREAMBLE_BYTES; at < bytes.limit(); at += blockBytes) {
      block(at, Math.min(blockBytes, bytes.limit() - at));
    }
    return bytes.array();
  }

  /** A tree's tail and footer, and the blocks and filters that can be reached from there. */
  byte[] tree() {
    int tail = bytes.limit() - 16;
    if (tail >= 0) {
      bytes.putLong(tail, bytes.limit());
      int footerBytes = bytes.getInt(tail + 8);
      int footer = tail - footerBytes;
      if (footerBytes >= 68 && holds(footer, footerBytes)) {
        subtree(footer + 24, Math.min(bytes.getInt(footer + 40), MAX_HEIGHT));
        filters(footer + 68);
        block(footer, footerBytes);
      }
      block(tail, 16);
    }
    return bytes.array();
  }

  private void filters(int keys) {
    long at = keys;
    for (int field = 0; holds(at, Integer.BYTES); field++) {
      at += Integer.BYTES + Integer.toUnsignedLong(bytes.getInt((int) at));
      // The first key, the last key and the application data have no pointer.
      if (field >= 3 && holds(at, POINTER_BYTES)) {
        subtree((int) at, 1);
        at += POINTER_BYTES;
      }
    }
  }

  private void subtree(int pointer, int height) {
    long offset = bytes.getLong(pointer);
    int length = bytes.getInt(pointer + 8);
    if (offset < FileKind.PREAMBLE_BYTES || !holds(offset, length)) {
      return;
    }
    int start = (int) offset;
    if (height > 1 && length > 12) {
      long values = start + 12 + 12L * bytes.getInt(start) + bytes.getInt(start + 4);
      for (long at = Math.max(start, values); at + POINTER_BYTES < start + length; ) {
        subtree((int) at, height - 1);
        at += POINTER_BYTES;
      }
    }
    block(start, length);
  }

  private void block(int start, int length) {
    put(start + length - CRC_BYTES, start, length - CRC_BYTES);
  }

  private void put(int at, int from, int length) {
    if (holds(at, CRC_BYTES) && holds(from, length)) {
      bytes.putInt(at, Crc.of(bytes, from, length));
    }
  }

  private boolean holds(long offset, int length) {
    return offset >= 0 && length >= 0 && offset <= bytes.limit() - length;
  }
}
