package io.extentd.extent.chunky;

import io.extentd.ExtentException;
import io.extentd.MessageCursor;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Failures;
import io.extentd.format.BatchFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.agrona.collections.Hashing;
import org.jspecify.annotations.Nullable;

/**
 * The last few batches of which only a part was wanted, checked and off the heap. A checksum covers
 * a whole batch, so without this a run of small reads would read the batch once for each.
 * Thread-safe.
 */
final class BatchCache {
  private static final int SLOTS = 4;

  /** Larger batches share one slot, so that only one buffer grows to the batch limit. */
  private static final int LARGE_BYTES = 2 << 20;

  private static final class Slot {
    ByteBuffer buffer = Buffers.direct(0);
    @Nullable ChunkId chunk;
    int offset;
  }

  private final ChunkFiles files;
  private final Slot[] slots = Stream.generate(Slot::new).limit(SLOTS + 1).toArray(Slot[]::new);

  BatchCache(ChunkFiles files) {
    this.files = files;
  }

  /** Runs a function on a cursor that is before the batch's first message. */
  <T> T with(ChunkId chunk, StoredBatch batch, Function<MessageCursor, T> reader)
      throws IOException {
    int hash = Hashing.hash(chunk.serial() + batch.firstAddress());
    Slot slot = slots[batch.bytes() > LARGE_BYTES ? SLOTS : Math.floorMod(hash, SLOTS)];
    synchronized (slot) {
      if (!chunk.equals(slot.chunk) || slot.offset != batch.offset()) {
        slot.chunk = null;
        fill(slot, chunk, batch);
        slot.chunk = chunk;
        slot.offset = batch.offset();
      }
      return reader.apply(new MessageCursor(slot.buffer));
    }
  }

  private void fill(Slot slot, ChunkId chunk, StoredBatch batch) throws IOException {
    if (slot.buffer.capacity() < batch.bytes()) {
      slot.buffer = Buffers.direct(batch.bytes() + batch.bytes() / 4);
    }
    try (ChunkFiles.Lease lease = files.forReading(chunk)) {
      lease.read(slot.buffer.clear().limit(batch.bytes()), batch.offset());
    }
    if (!isIntact(slot.buffer.flip(), 0, batch.offset())) {
      throw damage(chunk, batch.firstAddress());
    }
  }

  /** Returns whether a whole, undamaged batch from an offset of a chunk is at {@code at}. */
  static boolean isIntact(ByteBuffer buffer, int at, int offset) {
    try {
      BatchFormat.check(buffer, at, Integer.MAX_VALUE);
      return BatchFormat.place(buffer, at) == offset;
    } catch (ExtentException damaged) {
      return false;
    }
  }

  RuntimeException damage(ChunkId chunk, long address) {
    return Failures.corrupt(
        files.path(chunk), "the batch that holds address " + address + " fails its checksum");
  }
}
