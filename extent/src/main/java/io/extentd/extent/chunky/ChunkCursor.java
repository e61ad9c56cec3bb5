package io.extentd.extent.chunky;

import io.extentd.extent.engine.Unsigned;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Finds a batch in a chunk and steps on from it. A thread may use only its newest cursor. */
final class ChunkCursor implements AutoCloseable {
  private final Chunky chunky;
  private final Chunk chunk;
  private final ChunkFiles.Lease lease;
  private HeaderWalker walker;
  private @Nullable StoredBatch ahead;

  ChunkCursor(Chunky chunky, Chunk chunk) throws IOException {
    this.chunky = chunky;
    this.chunk = chunk;
    this.lease = chunky.files.forReading(chunk.id());
    this.walker = new HeaderWalker(lease, ChunkHeader.BYTES, chunk.bytes());
  }

  /** Returns the batch that holds an address of this chunk, or throws {@code CORRUPT}. */
  StoredBatch seek(long address) throws IOException {
    if (address == chunk.firstAddress()) {
      return following(address);
    }
    StoredBatch batch = floor(ChunkIndex.Order.ADDRESS, address);
    if (batch == null || batch.endAddress() <= address) {
      throw chunky.batches.damage(chunk.id(), address);
    }
    return batch;
  }

  /** Returns the last intact batch that starts at or below a value, if there is one. */
  @Nullable StoredBatch floor(ChunkIndex.Order order, long value) throws IOException {
    int start = chunky.indexes.of(chunk, lease).floorOffset(order, value);
    StoredBatch found = floorFrom(start, order, value);
    // The index is only a guide, and may have led past the batch.
    return found != null || start == ChunkHeader.BYTES
        ? found
        : floorFrom(ChunkHeader.BYTES, order, value);
  }

  private @Nullable StoredBatch floorFrom(int start, ChunkIndex.Order order, long value)
      throws IOException {
    walker = new HeaderWalker(lease, start, chunk.bytes());
    StoredBatch found = null;
    ahead = walker.next();
    while (ahead != null && !Unsigned.below(value, order.of(ahead))) {
      found = ahead;
      ahead = walker.next();
    }
    return found;
  }

  /** Returns the next batch, which must start at this address, or throws {@code CORRUPT}. */
  StoredBatch following(long address) throws IOException {
    StoredBatch batch = ahead != null ? ahead : walker.next();
    ahead = null;
    if (batch == null || batch.firstAddress() != address) {
      throw chunky.batches.damage(chunk.id(), address);
    }
    return batch;
  }

  @Override
  public void close() {
    lease.close();
  }
}
