package io.extentd.extent.chunky;

import io.extentd.Position;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import java.nio.ByteBuffer;

/** What the header of a batch in a chunk says. */
record StoredBatch(
    int offset,
    int bytes,
    BatchKind kind,
    int count,
    long firstAddress,
    long firstKey,
    long storedMillis) {

  static StoredBatch of(ByteBuffer buffer, int at) {
    return new StoredBatch(
        BatchFormat.place(buffer, at),
        BatchFormat.bytes(buffer, at),
        BatchFormat.kind(buffer, at),
        BatchFormat.count(buffer, at),
        BatchFormat.firstAddress(buffer, at),
        BatchFormat.firstKey(buffer, at),
        BatchFormat.storedMillis(buffer, at));
  }

  /** Returns whether the bytes at {@code at} are the header of a batch stored at an offset. */
  static boolean isHeader(ByteBuffer buffer, int at, int offset) {
    return BatchFormat.place(buffer, at) == offset
        && BatchFormat.headerIsIntact(buffer, at)
        && BatchFormat.headerIsPlausible(buffer, at)
        && of(buffer, at).isInRange();
  }

  private boolean isInRange() {
    return kind != BatchKind.TIMED
        && offset >= ChunkHeader.BYTES
        && endOffset() > offset
        && Chunk.isAddress(firstAddress)
        && Chunk.isAddress(endAddress());
  }

  Position first() {
    return new Position(firstAddress, firstKey);
  }

  long endAddress() {
    return firstAddress + count;
  }

  int endOffset() {
    return offset + bytes;
  }
}
