package io.extentd.extent.chunky;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DiskFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Gathers a run of bytes for one chunk, so that it reaches the file in a few large writes which can
 * pass the page cache by. Only the commit thread uses it.
 *
 * <p>The run may hold the batches of several requests, so a write that fails is kept until {@link
 * #finish}, which is where their round is refused.
 */
final class BulkBuffer {
  private static final int MAX_BYTES = 4 << 20;

  /** Below this, waiting for the device costs more than a copy into the page cache. */
  private static final int UNCACHED_BYTES = 128 << 10;

  private final ChunkFiles files;
  private final int capacityBytes;
  private @Nullable Run run;
  private @Nullable ByteBuffer memory;
  private @Nullable IOException failure;

  /** The run so far: from {@code offset} in its chunk, and as far into a block in the memory. */
  private record Run(ChunkId chunk, int offset, boolean cached) {
    int start() {
      return offset % DiskFile.BLOCK_BYTES;
    }
  }

  BulkBuffer(ChunkFiles files, int maxChunkBytes) {
    this.files = files;
    int blocks = Math.min(MAX_BYTES, maxChunkBytes) / DiskFile.BLOCK_BYTES;
    capacityBytes = Math.max(1, blocks) * DiskFile.BLOCK_BYTES;
  }

  /** Returns whether the run ends at this place. */
  boolean endsAt(ChunkId chunk, int offset) {
    return run != null
        && run.chunk.equals(chunk)
        && run.offset + memory().position() - run.start() == offset;
  }

  /**
   * Takes bytes for a place in a chunk.
   *
   * @param cached whether a new run should stay in the page cache, because a reader waits for it
   */
  void add(ChunkId chunk, int offset, ByteBuffer bytes, boolean cached) {
    ByteBuffer memory = memory();
    for (int taken = 0; taken < bytes.remaining(); ) {
      if (!memory.hasRemaining() || !endsAt(chunk, offset + taken)) {
        flush();
        run = new Run(chunk, offset + taken, cached);
        memory.position(run.start());
      }
      int length = Math.min(memory.remaining(), bytes.remaining() - taken);
      memory.put(bytes.slice(bytes.position() + taken, length));
      taken += length;
    }
  }

  /** Writes what is left, and throws if anything since the last call could not be written. */
  void finish() throws IOException {
    flush();
    IOException thrown = failure;
    failure = null;
    if (thrown != null) {
      throw thrown;
    }
  }

  private void flush() {
    Run ended = run;
    run = null;
    if (ended == null || failure != null) {
      return;
    }
    ByteBuffer bytes = memory().duplicate().flip().position(ended.start());
    try (ChunkFiles.Lease lease = files.forWriting(ended.chunk)) {
      if (ended.cached || bytes.remaining() < UNCACHED_BYTES) {
        lease.file.write(bytes, ended.offset);
      } else {
        lease.file.writeUncached(bytes, ended.offset);
      }
    } catch (IOException e) {
      failure = e;
    }
  }

  // Made on first use: a store of timers or small puts never needs it.
  private ByteBuffer memory() {
    if (memory == null) {
      memory = Buffers.aligned(capacityBytes);
    }
    return memory;
  }
}
