package io.extentd.extent.rockstor;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Position;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import io.extentd.extent.io.Buffers;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Walks one extent's entries in a snapshot of the index, passing over tombstones. */
final class MessageScanner implements AutoCloseable {
  private final EntryScanner entries;
  private final EntryFormat format;

  MessageScanner(EntryScanner entries, EntryFormat format) {
    this.entries = entries;
    this.format = format;
  }

  /** Moves to the first message in [from, end). */
  boolean first(long from, long end) {
    return Unsigned.below(from, end)
        && entries.seekCeiling(format.encode(from), format.encode(end))
        && (!entries.deleted() || next());
  }

  /** Moves up, after {@link #first}. */
  boolean next() {
    while (entries.next()) {
      if (!entries.deleted()) {
        return true;
      }
    }
    return false;
  }

  /** Moves to the last message in [from, last]. */
  boolean last(long from, long last) {
    boolean found =
        !Unsigned.below(last, from) && entries.seekFloor(format.encode(last), format.encode(from));
    while (found && entries.deleted()) {
      found = entries.previous();
    }
    return found;
  }

  long key() {
    require(entries.keyLength() == format.keyBytes());
    return format.decode(entries.key());
  }

  Position position() {
    long key = key();
    return new Position(key, key);
  }

  int payloadBytes() {
    require(entries.valueLength() >= format.valuePrefixBytes());
    return entries.valueLength() - format.valuePrefixBytes();
  }

  void copyPayload(ByteBuffer target, int offset) {
    entries.copyValue(format.valuePrefixBytes(), target, offset, payloadBytes());
  }

  /** Returns when the message, which is not a timer, was stored. */
  long storedMillis() {
    ByteBuffer prefix = Buffers.heap(format.valuePrefixBytes());
    require(entries.valueLength() >= prefix.capacity());
    entries.copyValue(0, prefix, 0, prefix.capacity());
    return EntryFormat.storedMillis(prefix);
  }

  private void require(boolean wellFormed) {
    if (!wellFormed) {
      throw new ExtentException(
          ErrorCode.CORRUPT,
          "the index is damaged: its entry %s is no message; restore the store from a backup"
              .formatted(Keys.describe(Arrays.copyOf(entries.key(), entries.keyLength()))));
    }
  }

  @Override
  public void close() {
    entries.close();
  }
}
