package io.extentd.extent.memory;

import java.util.List;

/**
 * How an arena's memory is used, at one instant.
 *
 * @param capacityBytes how far the heap may grow
 * @param heapBytes the size of all pages
 * @param allocatedBytes the size of the chunks in use
 * @param overheadBytes the pages' bitmaps, and their ends that are too short for a chunk
 * @param slabs the slabs that have pages, smallest first
 */
public record ArenaStatistics(
    long capacityBytes,
    long heapBytes,
    long allocatedBytes,
    long overheadBytes,
    List<SlabUse> slabs) {
  /**
   * How one slab's memory is used.
   *
   * @param chunks how many are in use
   * @param heapBytes the size of the slab's pages
   */
  public record SlabUse(int slabSize, long chunks, long heapBytes) {
    /** Returns the share of the slab's pages that is in use, from 0 to 1. */
    public double utilisation() {
      return heapBytes == 0 ? 0 : (double) chunks * slabSize / heapBytes;
    }
  }

  public ArenaStatistics {
    slabs = List.copyOf(slabs);
  }
}
