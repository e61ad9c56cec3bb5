package io.extentd.extent.chunky;

import io.extentd.extent.io.Buffers;
import io.extentd.format.BatchFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a chunk's batch headers in order. It steps over a damaged header to the next intact one;
 * the caller sees that as a gap in the addresses. A thread may use only its newest walker.
 */
final class HeaderWalker {
  private static final int WINDOW_BYTES = 32 << 10;
  private static final int SMALL_BATCH_BYTES = WINDOW_BYTES / 8;
  private static final ThreadLocal<ByteBuffer> WINDOW =
      ThreadLocal.withInitial(() -> Buffers.direct(WINDOW_BYTES));

  private final ChunkFiles.Lease file;
  private final int end;
  private final ByteBuffer window = WINDOW.get().limit(0);
  private int windowOffset;
  private int offset;
  private boolean dense;

  HeaderWalker(ChunkFiles.Lease file, int offset, int end) {
    this.file = file;
    this.offset = offset;
    this.end = end;
  }

  /** Returns the next intact header, or null at the end. */
  @Nullable StoredBatch next() throws IOException {
    for (; offset <= end - BatchFormat.HEADER_BYTES && fillWindow(); offset++) {
      if (StoredBatch.isHeader(window, offset - windowOffset, offset)) {
        StoredBatch batch = StoredBatch.of(window, offset - windowOffset);
        if (batch.endOffset() <= end) {
          offset = batch.endOffset();
          dense = batch.bytes() < SMALL_BATCH_BYTES;
          return batch;
        }
      }
      dense = true;
    }
    return null;
  }

  private boolean fillWindow() throws IOException {
    if (offset + BatchFormat.HEADER_BYTES > windowOffset + window.limit()) {
      // Among large batches, reading ahead would only fetch payloads.
      window.clear().limit(dense ? Math.min(WINDOW_BYTES, end - offset) : BatchFormat.HEADER_BYTES);
      file.read(window, offset);
      window.flip();
      windowOffset = offset;
    }
    return window.limit() >= BatchFormat.HEADER_BYTES;
  }
}
