package io.extentd.extent.index.bubt;

import static java.util.Objects.requireNonNull;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.EntryScanner;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A path from the root of a tree to one entry. It owns a reference. Not thread-safe. */
final class BubtScanner implements EntryScanner {
  private final Tree tree;

  /** From the root down to the leaf. */
  private final BlockCursor[] path;

  private final BlockCursor leaf;
  private final int leafDepth;
  private final Block valueBlock = new Block();
  private byte @Nullable [] bound;
  private boolean positioned;
  private boolean closed;

  BubtScanner(Tree tree) {
    this.tree = tree;
    path = new BlockCursor[Math.max(1, tree.footer.height())];
    Arrays.setAll(path, depth -> new BlockCursor());
    leafDepth = path.length - 1;
    leaf = path[leafDepth];
  }

  @Override
  public boolean seekCeiling(byte[] key, byte @Nullable [] limit) {
    bound = limit;
    return settleBelowLimit(startSeek() && descendTo(key));
  }

  @Override
  public boolean next() {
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
    return positioned && settleAboveLowest(leaf.previous() || previousLeaf());
  }

  /** Moves to the entry that lies about at an offset in the file, which must have entries. */
  void seekOffset(long offset) {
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

  private boolean startSeek() {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the scanner is closed");
    }
    positioned = false;
    return tree.footer.height() > 0;
  }

  /** Moves to the first entry at or above a key, or returns false and stops at the last. */
  private boolean descendTo(byte[] key) {
    boolean found = false;
    for (int depth = 0; depth <= leafDepth; depth++) {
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
    for (int below = depth + 1; depth >= 0 && below <= leafDepth; below++) {
      enter(below).first();
    }
    return depth >= 0;
  }

  private boolean previousLeaf() {
    positioned = false;
    int depth = leafDepth - 1;
    while (depth >= 0 && !path[depth].previous()) {
      depth--;
    }
    for (int below = depth + 1; depth >= 0 && below <= leafDepth; below++) {
      enter(below).last();
    }
    return depth >= 0;
  }

  /** Loads the block that the one above points at. */
  private BlockCursor enter(int depth) {
    BlockPointer block = depth == 0 ? tree.footer.root() : path[depth - 1].child();
    path[depth].load(tree.file, block, tree.mapLeaves || depth < leafDepth);
    return path[depth];
  }

  private long endOfEntry(BlockCursor block) {
    return block == leaf ? block.fileOffset + block.bytesPassed() : block.child().end();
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
