package io.extentd.extent.index.llrb;

import io.extentd.extent.memory.Arena;

/**
 * The parts of one tree. Any thread may use {@link #versions} and {@link #memoryBytes}; the rest
 * belongs to the writer whose turn it is.
 */
final class TreeState {
  final Arena arena;
  final Garbage garbage;
  final Tree tree;
  final PutQueue puts;
  final Versions versions;

  private volatile long memoryBytes;

  TreeState(String id, LlrbOptions options) {
    this.arena = new Arena(options.capacityBytes());
    this.garbage = new Garbage(arena);
    this.tree = new Tree(arena, garbage);
    this.puts = new PutQueue(arena, options.capacityBytes(), tree);
    this.versions = new Versions(id, new Version(0, options.sequence(), 0, 0), this::release);
  }

  long memoryBytes() {
    return memoryBytes;
  }

  /** Frees what only the snapshots that have closed could see. */
  void sweep() {
    for (Version ended = versions.pollEnded(); ended != null; ended = versions.pollEnded()) {
      garbage.remove(ended);
    }
  }

  void publish(Version old, Version next, boolean claimed) {
    if (!claimed) {
      garbage.add(old);
    }
    versions.publish(next, claimed);
    sweep();
    garbage.endRun();
  }

  void endTurn() {
    memoryBytes = arena.heapBytes();
    versions.endTurn();
  }

  private void release() {
    arena.release();
    memoryBytes = 0;
  }
}
