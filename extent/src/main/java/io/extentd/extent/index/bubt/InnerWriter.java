package io.extentd.extent.index.bubt;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Writes the inner blocks of a tree as its leaves go by. It lets many leaves wait, so that their
 * parents lie together in the file, where they take few pages and are read ahead as one. Not
 * thread-safe.
 */
final class InnerWriter {
  private static final int MAX_WAITING_BYTES = 1 << 20;

  /** Roughly what the heap spends on a waiting leaf, beyond its key. */
  private static final int OVERHEAD_BYTES = 80;

  private record Leaf(byte[] lastKey, BlockPointer block) {}

  private final FileAppender out;
  private final int blockBytes;
  private final List<Leaf> waiting = new ArrayList<>();

  /** The unfinished blocks, from the leaves' parent up. */
  private final List<BlockWriter> open = new ArrayList<>();

  /** For each of those, where the leaves under it end so far. */
  private final List<Long> leavesEnds = new ArrayList<>();

  private int waitingBytes;

  InnerWriter(FileAppender out, int blockBytes) {
    this.out = out;
    this.blockBytes = blockBytes;
  }

  /** Returns how many levels of inner blocks the finished tree has. */
  int height() {
    return open.size();
  }

  /** Writes a leaf, and takes note of it. */
  void add(BlockWriter leaf) throws IOException {
    waiting.add(new Leaf(Arrays.copyOf(leaf.lastKey(), leaf.lastKeyLength()), leaf.finish(out)));
    waitingBytes += OVERHEAD_BYTES + leaf.lastKeyLength();
    if (waitingBytes >= MAX_WAITING_BYTES) {
      enterWaiting();
    }
  }

  /** Writes the last leaf and all that is above it, and returns the root. */
  BlockPointer finish(BlockWriter leaf) throws IOException {
    if (open.isEmpty() && waiting.isEmpty()) {
      return leaf.finish(out);
    }
    add(leaf);
    enterWaiting();
    for (int level = 0; level < open.size() - 1; level++) {
      close(level);
    }
    return open.get(open.size() - 1).finish(out);
  }

  private void enterWaiting() throws IOException {
    for (Leaf leaf : waiting) {
      withRoom(0, leaf.lastKey.length).addChild(leaf.lastKey, leaf.lastKey.length, leaf.block, 0);
      leavesEnds.set(0, leaf.block.end());
    }
    waiting.clear();
    waitingBytes = 0;
  }

  /** Writes a level's block, and enters it in its parent. */
  private void close(int level) throws IOException {
    BlockWriter block = open.get(level);
    withRoom(level + 1, block.lastKeyLength())
        .addChild(block.lastKey(), block.lastKeyLength(), block.finish(out), leavesEnds.get(level));
    leavesEnds.set(level + 1, leavesEnds.get(level));
  }

  private BlockWriter withRoom(int level, int keyLength) throws IOException {
    if (level == open.size()) {
      open.add(new BlockWriter(blockBytes));
      leavesEnds.add(0L);
    }
    BlockWriter block = open.get(level);
    // A block takes two children whatever their keys' size, or the tree would never narrow.
    if (block.count() > 1 && !block.hasRoomFor(keyLength, BlockPointer.BYTES)) {
      close(level);
    }
    return block;
  }
}
