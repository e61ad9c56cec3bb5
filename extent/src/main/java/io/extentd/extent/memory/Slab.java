package io.extentd.extent.memory;

import org.jspecify.annotations.Nullable;

/** The pages of one chunk size. Not thread-safe. */
final class Slab {
  /** Pages double up to this size, so that a small arena stays small. */
  static final int FULL_PAGE_BYTES = 64 * 1024;

  final int size;

  // The pages with room. One that gains room joins at the end, and gains more before its turn.
  private @Nullable Page first;
  private @Nullable Page last;

  private long heapBytes;
  private long chunksInUse;

  Slab(int size) {
    this.size = size;
  }

  /** Returns a chunk, or 0 if the slab needs another page. */
  long allocate() {
    Page page = first;
    if (page == null) {
      return 0;
    }
    long chunk = page.allocate();
    chunksInUse++;
    if (page.isFull()) {
      unlink(page);
    }
    return chunk;
  }

  void free(Page page, int index) {
    if (page.isFull()) {
      link(page);
    }
    page.free(index);
    chunksInUse--;
  }

  /** Returns the size for the next page: one that fits the room if it can, and holds a chunk. */
  int nextPageBytes(long roomBytes) {
    long wanted = Math.min(Math.min(heapBytes, FULL_PAGE_BYTES), roomBytes);
    long chunks = Math.max(1, wanted / Region.BLOCK_BYTES * Region.BLOCK_BYTES / size);
    return (int) ((chunks * size + Region.BLOCK_BYTES - 1) / Region.BLOCK_BYTES)
        * Region.BLOCK_BYTES;
  }

  void add(Page page) {
    link(page);
    heapBytes += page.bytes;
  }

  void remove(Page empty) {
    unlink(empty);
    heapBytes -= empty.bytes;
  }

  /** Returns the page that the next chunk comes from. */
  @Nullable Page current() {
    return first;
  }

  ArenaStatistics.SlabUse use() {
    return new ArenaStatistics.SlabUse(size, chunksInUse, heapBytes);
  }

  private void link(Page page) {
    page.previous = last;
    if (last == null) {
      first = page;
    } else {
      last.next = page;
    }
    last = page;
  }

  private void unlink(Page page) {
    if (page.previous == null) {
      first = page.next;
    } else {
      page.previous.next = page.next;
    }
    if (page.next == null) {
      last = page.previous;
    } else {
      page.next.previous = page.previous;
    }
    page.previous = null;
    page.next = null;
  }
}
