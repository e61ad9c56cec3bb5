package io.extentd.extent.index.bubt;

import static java.util.Objects.requireNonNull;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A path from the root of a tree to one entry. It keeps the tree open. Not thread-safe.
 *
 * <p>A seek in a large tree spends most of its time waiting for memory. {@link #approach} lets the
 * seeks of several trees wait at the same time.
 */
public final class BubtScanner implements EntryScanner {
  private final Tree tree;

  /** From the root down to the leaf. */
  private final BlockCursor[] path;

  private final BlockCursor leaf;
  private final int leafDepth;
  private final Block valueBlock = new Block();
  private byte @Nullable [] bound;

  private boolean approached;
  private boolean positioned;
  private boolean closed;

  BubtScanner(Tree tree) {
    this.tree = tree;
    path = new BlockCursor[Math.max(1, tree.footer.height())];
    Arrays.setAll(path, depth -> tree.newCursor());
    leafDepth = path.length - 1;
    leaf = path[leafDepth];
  }

  /**
   * Takes the first few of some scanners down to the leaves that hold a key, a level at a time. The
   * next call on each must be a seek to that key, which then has little left to do.
   */
  public static void approach(BubtScanner[] scanners, int count, byte[] key) {
    int tallest = 0;
    for (int i = 0; i < count; i++) {
      scanners[i].startSeek();
      scanners[i].approached = false;
      tallest = Math.max(tallest, scanners[i].leafDepth);
    }
    Prefetch prefetch = new Prefetch(count);
    for (int height = tallest; height > 0; height--) {
      for (int i = 0; i < count; i++) {
        scanners[i].chooseChild(height, key);
      }
      for (int i = 0; i < count; i++) {
        scanners[i].prefetchChild(height, prefetch);
      }
      prefetch.run();
    }
    for (int i = 0; i < count; i++) {
      scanners[i].approached = true;
    }
  }

  @Override
  public boolean seekCeiling(byte[] key, byte @Nullable [] limit) {
    // A limit beyond the tree stops nothing, and would cost each step a comparison.
    bound = limit != null && Keys.compare(limit, tree.footer.lastKey()) <= 0 ? limit : null;
    return settleBelowLimit(startSeek() && descendTo(key));
  }

  @Override
  public boolean next() {
    requireOpen();
    return positioned && settleBelowLimit(leaf.next() || nextLeaf());
  }

  @Override
  public boolean seekFloor(byte[] key, byte @Nullable [] lowest) {
    bound = lowest;
    if (!startSeek()) {
      return false;
    }
    boolean above = descendTo(key) && leaf.compareTo(key) > 0;
    return settleAboveLowest(!above || leaf.previous() || previousLeaf());
  }

  @Override
  public boolean previous() {
    requireOpen();
    return positioned && settleAboveLowest(leaf.previous() || previousLeaf());
  }

  /** Moves to the entry that a share of the leaves' bytes lies before. There must be entries. */
  void seekShare(double share) {
    enter(0).last();
    long offset = (long) (share * endOfEntry(path[0]));
    for (int depth = 0; depth <= leafDepth; depth++) {
      BlockCursor block = enter(depth);
      block.first();
      boolean more = true;
      while (more && endOfEntry(block) <= offset) {
        more = block.next();
      }
    }
  }

  @Override
  public byte[] key() {
    return leaf.key;
  }

  @Override
  public int keyLength() {
    return leaf.keyLength;
  }

  @Override
  public long sequence() {
    return leaf.sequence;
  }

  @Override
  public boolean deleted() {
    return leaf.deleted();
  }

  @Override
  public int valueLength() {
    return leaf.valueLength;
  }

  @Override
  public long valuePosition() {
    return leaf.valuePosition;
  }

  @Override
  public void copyValue(int valueOffset, ByteBuffer target, int targetOffset, int length) {
    if (!positioned) {
      requireOpen();
      throw new IllegalStateException("the scanner is not at an entry");
    }
    Objects.checkFromIndexSize(valueOffset, length, leaf.valueLength);
    if (leaf.valuePosition < 0) {
      target.put(targetOffset, leaf.bytes, leaf.valueOffset + valueOffset, length);
    } else {
      requireNonNull(tree.valueLog)
          .copy(leaf.valuePosition + valueOffset, valueBlock, target, targetOffset, length);
    }
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      positioned = false;
      tree.release();
    }
  }

  private void chooseChild(int height, byte[] key) {
    if (height <= leafDepth) {
      enter(leafDepth - height).seekCeiling(key);
    }
  }

  private void prefetchChild(int height, Prefetch prefetch) {
    if (height <= leafDepth && (height > 1 || tree.mapLeaves)) {
      tree.file.prefetch(path[leafDepth - height].child().offset(), prefetch);
    }
  }

  private void requireOpen() {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the scanner is closed");
    }
  }

  private boolean startSeek() {
    requireOpen();
    positioned = false;
    return tree.footer.height() > 0;
  }

  /** Moves to the first entry at or above a key, or returns false and stops at the last. */
  private boolean descendTo(byte[] key) {
    boolean found = false;
    int from = approached ? leafDepth : 0;
    approached = false;
    for (int depth = from; depth <= leafDepth; depth++) {
      found = enter(depth).seekCeiling(key);
    }
    return found;
  }

  private boolean nextLeaf() {
    positioned = false;
    int depth = leafDepth - 1;
    while (depth >= 0 && !path[depth].next()) {
      depth--;
    }
    long left = leaf.fileOffset;
    for (int below = depth + 1; depth >= 0 && below <= leafDepth; below++) {
      enter(below).first();
    }
    requireLeafOrder(depth < 0 || leaf.fileOffset > left);
    return depth >= 0;
  }

  private boolean previousLeaf() {
    positioned = false;
    int depth = leafDepth - 1;
    while (depth >= 0 && !path[depth].previous()) {
      depth--;
    }
    long left = leaf.fileOffset;
    for (int below = depth + 1; depth >= 0 && below <= leafDepth; below++) {
      enter(below).last();
    }
    requireLeafOrder(depth < 0 || leaf.fileOffset < left);
    return depth >= 0;
  }

  /** Blocks that shared children could make the walk of a small file all but endless. */
  private void requireLeafOrder(boolean holds) {
    if (!holds) {
      throw tree.file.corrupt("its leaves are out of order");
    }
  }

  /** Loads the block that the one above points at. */
  private BlockCursor enter(int depth) {
    BlockPointer block = depth == 0 ? tree.footer.root() : path[depth - 1].child();
    path[depth].load(block, tree.mapLeaves || depth < leafDepth);
    return path[depth];
  }

  private long endOfEntry(BlockCursor block) {
    if (block == leaf) {
      return block.fileOffset + block.bytesPassed();
    }
    return block.sequence == 0 ? block.child().end() : block.sequence;
  }

  private boolean settleBelowLimit(boolean found) {
    positioned = found && (bound == null || leaf.compareTo(bound) < 0);
    return positioned;
  }

  private boolean settleAboveLowest(boolean found) {
    positioned = found && (bound == null || leaf.compareTo(bound) >= 0);
    return positioned;
  }
}
