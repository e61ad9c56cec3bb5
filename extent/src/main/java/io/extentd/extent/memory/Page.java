package io.extentd.extent.memory;

import org.jspecify.annotations.Nullable;

/**
 * A run of blocks, cut into chunks of one size. Not thread-safe.
 *
 * <p>A bitmap on the heap says which chunks are in use. So a chunk needs no header, freeing one
 * does not pull it into the cache, and a double free is caught.
 */
final class Page {
  final Slab slab;
  final long address;
  final int bytes;
  final int chunks;

  // The page's neighbours in its slab's list of pages with room.
  @Nullable Page previous;
  @Nullable Page next;

  private final long[] inUse;
  private int chunksInUse;
  private int firstWordWithRoom;

  Page(Slab slab, long address, int bytes) {
    this.slab = slab;
    this.address = address;
    this.bytes = bytes;
    this.chunks = bytes / slab.size;
    this.inUse = new long[(chunks + Long.SIZE - 1) / Long.SIZE];
  }

  /** Takes the lowest free chunk of a page that is not full. */
  long allocate() {
    int word = firstWordWithRoom;
    while (inUse[word] == -1L) {
      word++;
    }
    firstWordWithRoom = word;
    int bit = Long.numberOfTrailingZeros(~inUse[word]);
    inUse[word] |= 1L << bit;
    chunksInUse++;
    return address + (long) (word * Long.SIZE + bit) * slab.size;
  }

  /** Returns the index of the chunk in use that starts at an address in the page, or else -1. */
  int indexOf(long chunk) {
    int offset = (int) (chunk - address);
    int index = offset / slab.size;
    boolean starts = index * slab.size == offset && index < chunks;
    return starts && (inUse[index / Long.SIZE] & (1L << index)) != 0 ? index : -1;
  }

  void free(int index) {
    inUse[index / Long.SIZE] &= ~(1L << index);
    firstWordWithRoom = Math.min(firstWordWithRoom, index / Long.SIZE);
    chunksInUse--;
  }

  boolean isFull() {
    return chunksInUse == chunks;
  }

  boolean isEmpty() {
    return chunksInUse == 0;
  }

  /** Returns the size of the bitmap, and of the page's end that is too short for a chunk. */
  long overheadBytes() {
    return (long) inUse.length * Long.BYTES + bytes % slab.size;
  }
}
