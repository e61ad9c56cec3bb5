package io.extentd.extent.chunky;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DiskFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Gathers runs of bytes for chunks, so that they reach the files in a few large writes which can
 * pass the page cache by. Such a write waits for the device, so another thread makes it while the
 * next run is gathered. Only the commit thread uses it.
 *
 * <p>A run may hold the batches of several requests, so a write that fails is kept until {@link
 * #finish}, which is where their round is refused.
 */
final class BulkBuffer {
  private static final int MAX_RUN_BYTES = 2 << 20;
  private static final int SLOTS = 3;

  /** Below this, waiting for the device costs more than a copy into the page cache. */
  private static final int UNCACHED_BYTES = 128 << 10;

  /** The run so far: from {@code offset} in its chunk, and as far into a block in the memory. */
  private record Run(ChunkId chunk, int offset, boolean cached, ByteBuffer memory) {
    int start() {
      return offset % DiskFile.BLOCK_BYTES;
    }

    int end() {
      return offset + memory.position() - start();
    }
  }

  /** The memory of one run at a time. */
  private final class Slot {
    @Nullable ByteBuffer memory;
    CompletableFuture<?> written = CompletableFuture.completedFuture(null);

    // Made on first use: a store of timers or small puts never needs it.
    ByteBuffer awaitMemory() {
      written.join();
      if (memory == null) {
        memory = Buffers.aligned(runBytes);
      }
      return memory;
    }
  }

  private final ChunkFiles files;
  private final Executor writer;
  private final int runBytes;
  private final Slot[] slots = new Slot[SLOTS];
  private int current;
  private @Nullable Run run;
  private volatile @Nullable IOException failure;

  BulkBuffer(ChunkFiles files, int maxChunkBytes, Executor writer) {
    this.files = files;
    this.writer = writer;
    int blocks = Math.min(MAX_RUN_BYTES, maxChunkBytes) / DiskFile.BLOCK_BYTES;
    runBytes = Math.max(1, blocks) * DiskFile.BLOCK_BYTES;
    Arrays.setAll(slots, i -> new Slot());
  }

  /** Returns whether the run ends at this place. */
  boolean endsAt(ChunkId chunk, int offset) {
    return run != null && run.chunk.equals(chunk) && run.end() == offset;
  }

  /**
   * Takes bytes for a place in a chunk.
   *
   * @param cached whether a new run should stay in the page cache, because a reader waits for it
   */
  void add(ChunkId chunk, int offset, ByteBuffer bytes, boolean cached) {
    for (int taken = 0; taken < bytes.remaining(); ) {
      if (run == null || !run.memory.hasRemaining() || !endsAt(chunk, offset + taken)) {
        handOver();
        run = new Run(chunk, offset + taken, cached, slots[current].awaitMemory());
        run.memory.position(run.start());
      }
      int length = Math.min(run.memory.remaining(), bytes.remaining() - taken);
      run.memory.put(bytes.slice(bytes.position() + taken, length));
      taken += length;
    }
  }

  private void handOver() {
    Run ended = run;
    run = null;
    if (ended != null) {
      slots[current].written = CompletableFuture.runAsync(() -> write(ended), writer);
      current = (current + 1) % SLOTS;
    }
  }

  /** Writes what is left, and throws if anything since the last call could not be written. */
  void finish() throws IOException {
    if (run == null) {
      return;
    }
    // Writes to a file go in order: one that leaves a hole is slower, and so is what fills it.
    for (Slot slot : slots) {
      slot.written.join();
    }
    write(run);
    run = null;
    current = 0;
    IOException thrown = failure;
    failure = null;
    if (thrown != null) {
      throw thrown;
    }
  }

  private void write(Run ended) {
    if (failure != null) {
      return;
    }
    ByteBuffer bytes = ended.memory.duplicate().flip().position(ended.start());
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
}
