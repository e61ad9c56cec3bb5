package io.extentd.extent.journal;

import java.nio.ByteBuffer;

/** A place between two records of the journal. */
public record JournalPosition(long segment, int offset) {
  /** The start of a new store's journal. */
  public static final JournalPosition START =
      new JournalPosition(1, JournalFormat.SEGMENT_HEADER_BYTES);

  public static final int BYTES = Long.BYTES + Integer.BYTES;

  public static JournalPosition read(ByteBuffer in) {
    return new JournalPosition(in.getLong(), in.getInt());
  }

  public ByteBuffer write(ByteBuffer out) {
    return out.putLong(segment).putInt(offset);
  }

  public boolean isBefore(JournalPosition other) {
    return segment != other.segment ? segment < other.segment : offset < other.offset;
  }
}
