package io.extentd.extent.index.bubt;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Walks up through the intact leaves of a damaged tree. It needs neither the footer nor the inner
 * blocks: a block's own numbers give its length, and its checksum confirms that. A leaf whose
 * values are in a value log counts as lost. Not thread-safe.
 */
public final class TreeSalvage implements EntryScanner {
  private static final int WINDOW_BYTES = 64 << 10;
  private static final int HEAD_BYTES = BlockFormat.RESTARTS_OFFSET + BlockFormat.RESTART_BYTES;
  private static final int MAX_KEYS_BYTES = 32 << 20;

  /** The keys from one up to, but without, another. */
  public record KeyRange(byte[] from, byte[] to) {}

  private final DiskFile file;
  private final BlockFile blocks;
  private final BubtSummary expected;
  private final long olderSequence;
  private final BlockCursor leaf;
  private final List<KeyRange> passed = new ArrayList<>();
  private ByteBuffer window = Buffers.heap(WINDOW_BYTES).limit(0);
  private long windowOffset;
  private long offset;
  private long entries;

  /** The lowest key that the next leaf may have. */
  private byte[] lowest;

  TreeSalvage(DiskFile file, BlockFile blocks, BubtSummary expected, long olderSequence) {
    this.file = file;
    this.blocks = blocks;
    leaf = new BlockCursor(blocks, 0);
    this.expected = expected;
    this.olderSequence = olderSequence;
    lowest = expected.firstKey();
  }

  /** Walks the whole tree, and returns the ranges that the entries which it lacks are in. */
  public List<KeyRange> lost() {
    boolean more = seekCeiling(expected.firstKey(), null);
    while (more) {
      more = nextLeaf();
    }
    passed.add(new KeyRange(lowest, Keys.successor(expected.lastKey())));
    passed.removeIf(range -> Keys.compare(range.from, range.to) >= 0);
    return entries == expected.entries() ? List.of() : List.copyOf(passed);
  }

  /** Starts the walk, which has no limit. */
  @Override
  public boolean seekCeiling(byte[] key, byte @Nullable [] limit) {
    offset = FileKind.PREAMBLE_BYTES;
    entries = 0;
    lowest = expected.firstKey();
    passed.clear();
    boolean more = nextLeaf();
    while (more && leaf.compareTo(key) < 0) {
      more = next();
    }
    return more;
  }

  @Override
  public boolean next() {
    return leaf.next() || nextLeaf();
  }

  private boolean nextLeaf() {
    long start = offset;
    boolean skipped = false;
    while (offset + HEAD_BYTES <= blocks.size()) {
      BlockPointer block = loadBlock();
      offset = block == null ? offset + 1 : block.end();
      // An inner block's keys are new only if its children have all just been passed over.
      if (block != null && !pointsBack(block, start) && takeLeaf(skipped)) {
        return true;
      }
      skipped |= block == null || !pointsBack(block, FileKind.PREAMBLE_BYTES);
    }
    return false;
  }

  /** Takes the block, unless it belongs to another tree. */
  private boolean takeLeaf(boolean afterSkipping) {
    leaf.first();
    byte[] first = Arrays.copyOf(leaf.key, leaf.keyLength);
    boolean fits = Keys.compare(first, lowest) >= 0;
    int count = 0;
    do {
      fits &= leaf.sequence > olderSequence && leaf.sequence <= expected.sequence();
      count++;
    } while (leaf.next());
    if (!fits || leaf.compareTo(expected.lastKey()) > 0) {
      return false;
    }
    if (afterSkipping) {
      passed.add(new KeyRange(lowest, first));
    }
    entries += count;
    lowest = Keys.successor(Arrays.copyOf(leaf.key, leaf.keyLength));
    leaf.first();
    return true;
  }

  /** Returns whether a block's values could be pointers to children that lie from an offset on. */
  private boolean pointsBack(BlockPointer block, long from) {
    long free = from;
    leaf.first();
    do {
      if (leaf.valueLength != BlockPointer.BYTES) {
        return false;
      }
      BlockPointer child = leaf.child();
      if (child.offset() < free
          || child.length() < HEAD_BYTES
          || child.offset() > block.offset() - child.length()) {
        return false;
      }
      free = child.end();
    } while (leaf.next());
    return true;
  }

  /** Turns the cursor to the block at the offset, if an intact one is there. */
  private @Nullable BlockPointer loadBlock() {
    long length = length();
    if (length < 0
        || length > Math.min(Integer.MAX_VALUE - Block.SLACK_BYTES, blocks.size() - offset)) {
      return null;
    }
    BlockPointer block = new BlockPointer(offset, (int) length, 0);
    try {
      leaf.load(block, false);
      leaf.validate();
      return block;
    } catch (DamageException e) {
      return null;
    }
  }

  /** Returns the length that the bytes at the offset have as a block, or -1 if they are none. */
  private long length() {
    int at = fillWindow(HEAD_BYTES);
    int restarts = window.getInt(at + BlockFormat.RESTART_COUNT_OFFSET);
    int keysBytes = window.getInt(at + BlockFormat.KEYS_SIZE_OFFSET);
    long firstOffsets =
        window.getLong(at + BlockFormat.RESTARTS_OFFSET + BlockFormat.RESTART_KEY_OFFSET);
    if (restarts < 1 || keysBytes <= restarts || keysBytes > MAX_KEYS_BYTES || firstOffsets != 0) {
      return -1;
    }
    int keysStart = BlockFormat.RESTARTS_OFFSET + restarts * BlockFormat.RESTART_BYTES;
    if (keysStart + keysBytes > Math.min(MAX_KEYS_BYTES, blocks.size() - offset)) {
      return -1;
    }
    at = fillWindow(keysStart + keysBytes);
    long valuesBytes = valuesBytes(window.slice(at + keysStart, keysBytes));
    return valuesBytes < 0 ? -1 : keysStart + keysBytes + valuesBytes + BlockFormat.CRC_BYTES;
  }

  private static long valuesBytes(ByteBuffer keys) {
    long bytes = 0;
    while (keys.hasRemaining()) {
      varint(keys);
      long suffix = varint(keys);
      long sizeAndFlags = varint(keys);
      if (varint(keys) < 0
          || suffix < 0
          || suffix > keys.remaining()
          || sizeAndFlags >>> BlockFormat.FLAG_BITS > Integer.MAX_VALUE
          || (sizeAndFlags & BlockFormat.IN_VALUE_LOG) != 0) {
        return -1;
      }
      keys.position(keys.position() + (int) suffix);
      bytes += sizeAndFlags >>> BlockFormat.FLAG_BITS;
    }
    return bytes;
  }

  /** Returns a number that cannot be trusted, or -1 if the bytes run out. */
  private static long varint(ByteBuffer source) {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE && source.hasRemaining(); shift += 7) {
      byte part = source.get();
      value |= (part & 0x7FL) << shift;
      if (part >= 0) {
        return value;
      }
    }
    return -1;
  }

  /** Has the window hold some bytes from the offset on, and returns where they start in it. */
  private int fillWindow(int bytes) {
    if (offset < windowOffset || offset + bytes > windowOffset + window.limit()) {
      window = window.capacity() < bytes ? Buffers.heap(bytes) : window.clear();
      try {
        file.read(window, offset);
      } catch (IOException e) {
        throw Failures.of(e);
      }
      window.flip();
      windowOffset = offset;
    }
    return (int) (offset - windowOffset);
  }

  @Override
  public boolean seekFloor(byte[] key, byte @Nullable [] bound) {
    return previous();
  }

  @Override
  public boolean previous() {
    throw new UnsupportedOperationException("a salvage only goes up");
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
  public void copyValue(int valueOffset, ByteBuffer target, int targetOffset, int length) {
    target.put(targetOffset, leaf.bytes, leaf.valueOffset + valueOffset, length);
  }

  @Override
  public void close() {
    blocks.close();
    try {
      file.close();
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }
}
