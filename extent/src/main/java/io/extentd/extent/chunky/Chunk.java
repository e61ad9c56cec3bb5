package io.extentd.extent.chunky;

import java.nio.ByteBuffer;

/**
 * The committed part of a chunk file. Whatever the file holds beyond {@code bytes} was never
 * acknowledged, and is overwritten.
 */
record Chunk(ChunkId id, long firstKey, long endAddress, int bytes, long lastStoredMillis) {
  static final int ENCODED_BYTES = 4 * Long.BYTES + Integer.BYTES;

  /** Returns a chunk that has no batch yet. */
  static Chunk empty(ChunkId id, long firstKey) {
    return new Chunk(id, firstKey, id.firstAddress(), ChunkHeader.BYTES, 0);
  }

  /** Addresses count up from 0, so they stay far from where sums of them would overflow. */
  static boolean isAddress(long number) {
    return number >= 0 && number < 1L << 62;
  }

  static Chunk decode(long serial, ByteBuffer in) {
    ChunkId id = new ChunkId(serial, in.getLong());
    return new Chunk(id, in.getLong(), in.getLong(), in.getInt(), in.getLong());
  }

  void encode(ByteBuffer out) {
    out.putLong(firstAddress()).putLong(firstKey).putLong(endAddress);
    out.putInt(bytes).putLong(lastStoredMillis);
  }

  long firstAddress() {
    return id.firstAddress();
  }

  long messages() {
    return endAddress - firstAddress();
  }
}
