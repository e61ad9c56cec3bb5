package io.extentd.daemon.server;

import io.extentd.Page;
import io.extentd.protocol.SpareBuffers;
import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;

/**
 * The pooled direct buffers that the store reads one page into, and that the socket is then written
 * from. Filled on a reader thread, and from then on for the event loop only.
 */
final class PageMemory implements IntFunction<ByteBuffer> {
  private static final int TOLERATED_WASTE_BYTES = 4 << 10;
  private static final int SCARCE_PAGE_BYTES = 32 << 10;

  /** A page this small never waits: it costs little more than the frame that carries it. */
  private static final int SMALL_PAGE_BYTES = 4 << 10;

  /** Breaks a read off, to be run again when so much memory has been granted. */
  static final class MustWait extends RuntimeException {
    private static final long serialVersionUID = 1L;

    final long bytes;

    MustWait(long bytes) {
      super(null, null, false, false);
      this.bytes = bytes;
    }
  }

  private final Shared shared;
  private final Budget budget;
  private final List<ByteBuf> buffers = new ArrayList<>(1);
  private long countedBytes;
  private int references = 1;
  private boolean admitted;

  /** Takes whether the read has waited for its turn already. */
  PageMemory(Shared shared, boolean admitted) {
    this.admitted = admitted;
    this.shared = shared;
    this.budget = shared.answerMemory;
  }

  /** Returns a page's budget: small while memory is scarce, so that the rest goes a long way. */
  int allow(int wantedBytes) {
    return budget.isScarce() ? Math.min(wantedBytes, SCARCE_PAGE_BYTES) : wantedBytes;
  }

  /**
   * Throws {@link MustWait} if a page of this size has to wait. A page's size is known only in the
   * middle of its read, and without it a small one would wait behind every large one.
   */
  void require(long bytes) {
    if (!admitted && bytes > SMALL_PAGE_BYTES) {
      if (budget.isExhausted()) {
        throw new MustWait(bytes);
      }
      admitted = true;
    }
  }

  @Override
  public ByteBuffer apply(int bytes) {
    require(bytes);
    ByteBuf buffer = SpareBuffers.take(bytes);
    buffers.add(buffer);
    budget.take(bytes);
    shared.trimSpares();
    return buffer.nioBuffer(0, bytes);
  }

  /** Counts a long answer that waits on the heap for the event loop. */
  void count(long bytes) {
    countedBytes += bytes;
    budget.take(bytes);
  }

  /** Returns the page, moved to a smaller buffer if it would pin much more than its size. */
  Page fit(Page page) {
    ByteBuffer batches = page.batches();
    long held = 0;
    for (ByteBuf buffer : buffers) {
      held += buffer.capacity();
    }
    if (held <= 2L * batches.remaining() + TOLERATED_WASTE_BYTES) {
      return page;
    }
    admitted = true; // The read is done, and cannot be broken off.
    ByteBuffer copy = apply(batches.remaining()).put(batches).flip();
    free(buffers.subList(0, buffers.size() - 1));
    return new Page(copy, page.count(), page.lastAddress(), page.next());
  }

  void retain() {
    references++;
  }

  void release() {
    if (--references == 0) {
      free(buffers);
      budget.give(countedBytes);
    }
  }

  private void free(List<ByteBuf> unused) {
    for (ByteBuf buffer : unused) {
      int bytes = buffer.capacity();
      SpareBuffers.give(buffer);
      budget.give(bytes);
    }
    unused.clear();
  }
}
