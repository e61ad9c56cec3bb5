package io.extentd.extent.journal;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Decoding;
import java.nio.ByteBuffer;

/** A place between two records of the journal. */
public record JournalPosition(long segment, int offset) {
  /** The start of a new store's journal. */
  public static final JournalPosition START =
      new JournalPosition(1, JournalFormat.SEGMENT_HEADER_BYTES);

  public static final int BYTES = Long.BYTES + Integer.BYTES;

  private static final long MAX_SEGMENT = 1L << 62;

  public static JournalPosition read(ByteBuffer in) {
    long segment = in.getLong();
    int offset = in.getInt();
    Decoding.require(
        segment >= START.segment
            && segment <= MAX_SEGMENT
            && offset >= START.offset
            && offset == JournalFormat.align(offset),
        "a place in the journal is out of range");
    return new JournalPosition(segment, offset);
  }

  public ByteBuffer write(ByteBuffer out) {
    return out.putLong(segment).putInt(offset);
  }

  public byte[] toBytes() {
    return write(Buffers.heap(BYTES)).array();
  }

  public boolean isBefore(JournalPosition other) {
    return segment != other.segment ? segment < other.segment : offset < other.offset;
  }
}
