package io.extentd.extent.chunky;

import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.io.Buffers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * A chunk's sparse index: where a batch starts, about every 32 KiB. It is made from the batch
 * headers, so it can always be rebuilt. Thread-safe.
 *
 * <pre>
 * 0               8               16              20
 * | extent serial | first address | bytes covered | entries: | address | key | offset | ...
 * </pre>
 */
final class ChunkIndex {
  private static final int SPACING_BYTES = 32 << 10;
  private static final int PREFIX_BYTES = 2 * Long.BYTES + Integer.BYTES;
  private static final int ENTRY_BYTES = 2 * Long.BYTES + Integer.BYTES;

  /** What a search goes by. Each rises through a chunk. */
  enum Order {
    ADDRESS,
    KEY,
    OFFSET;

    long of(StoredBatch batch) {
      return switch (this) {
        case ADDRESS -> batch.firstAddress();
        case KEY -> batch.firstKey();
        case OFFSET -> batch.offset();
      };
    }
  }

  private static final int COLUMNS = 3;

  private long[] entries = new long[0];
  private int size;
  private volatile int coveredBytes = ChunkHeader.BYTES;

  /** Returns the most memory that the index of a chunk of this size takes. */
  static int weightBytes(int chunkBytes) {
    return 128 + 2 * COLUMNS * Long.BYTES * (chunkBytes / SPACING_BYTES + 1);
  }

  /** Indexes the batches that were committed since the last call. */
  synchronized void extend(ChunkFiles.Lease file, Chunk chunk) throws IOException {
    HeaderWalker walker = new HeaderWalker(file, coveredBytes, chunk.bytes());
    for (StoredBatch batch = walker.next(); batch != null; batch = walker.next()) {
      cover(batch);
    }
  }

  /** Indexes a batch that has just been committed, if all before it are indexed. */
  void offer(StoredBatch batch) {
    // Checked without the lock, which a reader that is still catching up holds for long.
    if (batch.offset() == coveredBytes) {
      cover(batch);
    }
  }

  private synchronized void cover(StoredBatch batch) {
    if (batch.offset() < coveredBytes) {
      return;
    }
    if (size == 0 || batch.offset() - get(size - 1, Order.OFFSET) >= SPACING_BYTES) {
      add(batch.firstAddress(), batch.firstKey(), batch.offset());
    }
    coveredBytes = batch.endOffset();
  }

  /** Returns the offset of the last indexed batch that starts at or below a value. */
  synchronized int floorOffset(Order order, long value) {
    int low = 0;
    int high = size;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (Unsigned.below(value, get(middle, order))) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low == 0 ? ChunkHeader.BYTES : (int) get(low - 1, Order.OFFSET);
  }

  private long get(int entry, Order order) {
    int column =
        switch (order) {
          case ADDRESS -> 0;
          case KEY -> 1;
          case OFFSET -> 2;
        };
    return entries[entry * COLUMNS + column];
  }

  private void add(long address, long key, int offset) {
    int at = size++ * COLUMNS;
    if (at == entries.length) {
      entries = Arrays.copyOf(entries, Math.max(COLUMNS, 2 * at));
    }
    entries[at] = address;
    entries[at + 1] = key;
    entries[at + 2] = offset;
  }

  synchronized ByteBuffer encode(ChunkId id) {
    ByteBuffer out = Buffers.heap(PREFIX_BYTES + size * ENTRY_BYTES);
    out.putLong(id.serial()).putLong(id.firstAddress()).putInt(coveredBytes);
    for (int i = 0; i < size; i++) {
      out.putLong(get(i, Order.ADDRESS)).putLong(get(i, Order.KEY));
      out.putInt((int) get(i, Order.OFFSET));
    }
    return out.flip();
  }

  /** Returns the encoded index, or an empty one if that cannot be this chunk's. */
  static ChunkIndex decode(ByteBuffer in, ChunkId id) {
    ChunkIndex index = new ChunkIndex();
    if (in.remaining() >= PREFIX_BYTES && new ChunkId(in.getLong(), in.getLong()).equals(id)) {
      index.coveredBytes = in.getInt();
      while (in.remaining() >= ENTRY_BYTES) {
        index.add(in.getLong(), in.getLong(), in.getInt());
      }
    }
    return index.offsetsRise() ? index : new ChunkIndex();
  }

  private synchronized boolean offsetsRise() {
    long lowest = ChunkHeader.BYTES;
    for (int i = 0; i < size; i++) {
      if (get(i, Order.OFFSET) < lowest) {
        return false;
      }
      lowest = get(i, Order.OFFSET) + 1;
    }
    return coveredBytes >= lowest;
  }
}
