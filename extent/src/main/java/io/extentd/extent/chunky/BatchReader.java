package io.extentd.extent.chunky;

import io.extentd.ExtentException;
import io.extentd.MessageCursor;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.format.BatchFormat;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Reads whole batches for the tools, and checks all that can be checked of each. Not thread-safe.
 */
final class BatchReader {
  private final GrowingBuffer memory = new GrowingBuffer(Buffers.direct(64 << 10));
  private ByteBuffer batch = Buffers.heap(0);
  private long lastKey;

  /** Reads a batch, and returns whether it is intact, with keys that rise from one on. */
  boolean read(ChunkFiles.Lease file, StoredBatch stored, long lowestKey) throws IOException {
    batch = Buffers.slice(memory.room(stored.bytes()), 0, stored.bytes());
    file.read(batch, stored.offset());
    try {
      BatchFormat.check(batch.flip(), 0, Integer.MAX_VALUE);
    } catch (ExtentException malformed) {
      return false;
    }
    long endKey = lowestKey;
    for (MessageCursor message = new MessageCursor(batch); message.next(); endKey = lastKey + 1) {
      lastKey = message.key();
      if (Unsigned.below(lastKey, endKey)) {
        return false;
      }
    }
    return true;
  }

  /** Returns the batch that was read last, which the caller may change. */
  ByteBuffer batch() {
    return batch;
  }

  long lastKey() {
    return lastKey;
  }
}
