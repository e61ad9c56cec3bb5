package io.extentd.extent.index.llrb;

import io.extentd.extent.index.Keys;
import io.extentd.extent.memory.Arena;
import java.util.Arrays;

/**
 * Holds a few puts back, so that their cache misses overlap. Only the writer uses it.
 *
 * <p>A search of a large tree spends most of its time waiting for one node after another. So the
 * queue first walks all its keys down the tree in step, which lets the processor wait for many
 * nodes at once, and then makes the puts in order on nodes that are in the cache.
 */
final class PutQueue {
  private static final int CAPACITY = 16;

  /** More than a full queue can take in new nodes and copies, with the pages around them. */
  private static final long RESERVE_BYTES =
      4L * CAPACITY * Tree.MAX_DEPTH * Node.size(Keys.MAX_LENGTH);

  private final Arena arena;
  private final long capacityBytes;
  private final Tree tree;
  private final SearchKey[] keys = new SearchKey[CAPACITY];
  private final long[] values = new long[CAPACITY];
  private final long[] sequences = new long[CAPACITY];
  private final long[] nodes = new long[CAPACITY];
  private int count;

  PutQueue(Arena arena, long capacityBytes, Tree tree) {
    this.arena = arena;
    this.capacityBytes = capacityBytes;
    this.tree = tree;
    Arrays.setAll(keys, i -> new SearchKey());
  }

  /** Returns the sequence number as it will be once the queue is drained. */
  long sequence() {
    return count == 0 ? tree.sequence() : sequences[count - 1];
  }

  /** Must come before a value is made, which could else take the room that queued puts rely on. */
  void makeRoomFor(int valueLength) {
    if (!hasReserve(2L * valueLength)) {
      drain();
    }
  }

  /** As {@link Tree#put}. Near the capacity nothing is held back, so the right call is refused. */
  void put(byte[] key, int keyLength, long value, long now) {
    keys[count].set(key, keyLength);
    values[count] = value;
    sequences[count] = now;
    if (++count == CAPACITY || !hasReserve(0)) {
      drain();
    }
  }

  void drain() {
    if (count > 1) {
      walkInStep();
    }
    int next = 0;
    try {
      while (next < count) {
        int put = next++;
        tree.put(keys[put], values[put], sequences[put]);
      }
    } finally {
      discardFrom(next);
    }
  }

  void discard() {
    discardFrom(0);
  }

  private void discardFrom(int first) {
    for (int i = first; i < count; i++) {
      arena.free(values[i]);
    }
    count = 0;
  }

  private boolean hasReserve(long afterBytes) {
    return capacityBytes - arena.heapBytes() - afterBytes > RESERVE_BYTES;
  }

  private void walkInStep() {
    Arrays.fill(nodes, tree.root());
    for (long walking = tree.root(); walking != 0; ) {
      walking = 0;
      for (int i = 0; i < count; i++) {
        if (nodes[i] != 0) {
          nodes[i] = keys[i].childTowards(nodes[i]);
          walking |= nodes[i];
        }
      }
    }
  }
}
