package io.extentd.extent.index.bubt;

import io.extentd.extent.io.Buffers;
import java.nio.ByteBuffer;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;

/**
 * The direct buffers that files are written through. A few are kept, since only a collection frees
 * one. Thread-safe.
 */
final class WriteBuffers {
  /**
   * The size of a huge page. Linux caches a file in pieces as large as its writes, and maps a piece
   * of this size with one TLB entry, which spares seeks and filters most of their page walks.
   */
  private static final int BYTES = 2 << 20;

  /** A flush and a merge, each with a value log. */
  private static final int MAX_SPARES = 4;

  private static final Queue<ByteBuffer> SPARES = new ArrayBlockingQueue<>(MAX_SPARES);

  private WriteBuffers() {}

  static ByteBuffer take() {
    ByteBuffer spare = SPARES.poll();
    return spare == null ? Buffers.direct(BYTES) : spare.clear();
  }

  static void giveBack(ByteBuffer buffer) {
    SPARES.offer(buffer);
  }
}
