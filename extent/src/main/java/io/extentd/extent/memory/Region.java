package io.extentd.extent.memory;

import java.util.Arrays;
import java.util.BitSet;
import net.openhft.chronicle.bytes.BytesStore;
import org.jspecify.annotations.Nullable;

/** One piece of native memory, handed out as pages of whole blocks. Not thread-safe. */
final class Region {
  static final int BLOCK_BYTES = 4096;

  final long address;
  final int bytes;

  private final BytesStore<?, Void> store;
  private final BitSet taken = new BitSet();
  private final @Nullable Page[] pageOfBlock;

  /** No run of free blocks is longer. It saves searching a crowded region again and again. */
  private int longestRunBound;

  private int highestBlock;

  Region(int bytes) {
    this.store = NativeMemory.take(bytes);
    this.address = store.addressForWrite(0);
    this.bytes = bytes;
    this.pageOfBlock = new Page[bytes / BLOCK_BYTES];
    this.longestRunBound = pageOfBlock.length;
  }

  /** Makes a page of the first free blocks that suffice; null if there are none. */
  @Nullable Page takePage(Slab slab, int pageBytes) {
    int blocks = pageBytes / BLOCK_BYTES;
    if (blocks > longestRunBound) {
      return null;
    }
    for (int start = taken.nextClearBit(0); start + blocks <= pageOfBlock.length; ) {
      int end = taken.nextSetBit(start);
      if (end < 0 || end - start >= blocks) {
        Page page = new Page(slab, address + (long) start * BLOCK_BYTES, pageBytes);
        taken.set(start, start + blocks);
        highestBlock = Math.max(highestBlock, start + blocks);
        Arrays.fill(pageOfBlock, start, start + blocks, page);
        return page;
      }
      start = taken.nextClearBit(end);
    }
    longestRunBound = blocks - 1;
    return null;
  }

  void returnPage(Page page) {
    int start = blockOf(page.address);
    int end = start + page.bytes / BLOCK_BYTES;
    taken.clear(start, end);
    Arrays.fill(pageOfBlock, start, end, null);
    longestRunBound = pageOfBlock.length;
  }

  /** Returns the page around an address in the region; null if that block is free. */
  @Nullable Page pageAt(long inside) {
    return pageOfBlock[blockOf(inside)];
  }

  boolean isEmpty() {
    return taken.isEmpty();
  }

  void release() {
    NativeMemory.giveBack(store, highestBlock * BLOCK_BYTES);
  }

  private int blockOf(long inside) {
    return (int) (inside - address) / BLOCK_BYTES;
  }
}
