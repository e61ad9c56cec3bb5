package io.extentd.extent.index.bubt;

import static io.extentd.extent.index.bubt.BlockFormat.CRC_BYTES;
import static io.extentd.extent.index.bubt.BlockFormat.DELETED;
import static io.extentd.extent.index.bubt.BlockFormat.FLAG_BITS;
import static io.extentd.extent.index.bubt.BlockFormat.IN_VALUE_LOG;
import static io.extentd.extent.index.bubt.BlockFormat.KEYS_SIZE_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTARTS_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_BYTES;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_COUNT_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_INTERVAL;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.io.Buffers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Fills one block after another, in the {@link BlockFormat}. Not thread-safe. */
final class BlockWriter {
  private static final int INITIAL_BYTES = 512;
  private static final int MAX_NUMBERS_BYTES = 35;

  private final int blockBytes;
  private ByteBuffer head = Buffers.heap(INITIAL_BYTES).position(RESTARTS_OFFSET);
  private ByteBuffer values = Buffers.heap(INITIAL_BYTES);
  private byte[] keys = new byte[INITIAL_BYTES];
  private int keysSize;
  private byte[] lastKey = new byte[0];
  private int lastKeyLength;
  private int count;

  BlockWriter(int blockBytes) {
    this.blockBytes = blockBytes;
  }

  int count() {
    return count;
  }

  /** Returns an array that starts with the last key added, to this block or the one before. */
  byte[] lastKey() {
    return lastKey;
  }

  int lastKeyLength() {
    return lastKeyLength;
  }

  long size() {
    return (long) head.position() + keysSize + values.position() + CRC_BYTES;
  }

  boolean hasRoomFor(int keyLength, int valueLength) {
    return size() + RESTART_BYTES + MAX_NUMBERS_BYTES + keyLength + valueLength <= blockBytes;
  }

  /** Adds the scanner's current entry, with its value. */
  void add(EntryScanner entry) {
    int length = entry.valueLength();
    putNumbers(entry.key(), entry.keyLength(), length, entry.deleted() ? DELETED : 0);
    putVarint(entry.sequence());
    putSuffix(entry.key(), entry.keyLength());
    values = withRoom(values, length);
    entry.copyValue(0, values, values.position(), length);
    values.position(values.position() + length);
  }

  /** Adds the scanner's current entry, whose value is in the value log. */
  void add(EntryScanner entry, long position) {
    putNumbers(entry.key(), entry.keyLength(), entry.valueLength(), IN_VALUE_LOG);
    putVarint(entry.sequence());
    putVarint(position);
    putSuffix(entry.key(), entry.keyLength());
  }

  void addChild(byte[] key, int keyLength, BlockPointer child, long leavesEnd) {
    putNumbers(key, keyLength, BlockPointer.BYTES, 0);
    putVarint(leavesEnd);
    putSuffix(key, keyLength);
    values = withRoom(values, BlockPointer.BYTES);
    child.write(values);
  }

  /** Writes the block out, and starts the next. */
  BlockPointer finish(FileAppender out) throws IOException {
    head.putInt(RESTART_COUNT_OFFSET, (head.position() - RESTARTS_OFFSET) / RESTART_BYTES);
    head.putInt(KEYS_SIZE_OFFSET, keysSize);
    out.append(head);
    out.append(keys, 0, keysSize);
    out.append(values);
    head.position(RESTARTS_OFFSET);
    values.clear();
    keysSize = 0;
    count = 0;
    return out.endBlock();
  }

  /** Leaves {@code lastKeyLength} at the number of bytes shared, for {@link #putSuffix}. */
  private void putNumbers(byte[] key, int keyLength, int valueLength, int flags) {
    int shared = 0;
    if (count++ % RESTART_INTERVAL == 0) {
      head = withRoom(head, RESTART_BYTES).putInt(keysSize).putInt(values.position());
    } else {
      shared = Arrays.mismatch(lastKey, 0, lastKeyLength, key, 0, keyLength);
    }
    int needed = keysSize + MAX_NUMBERS_BYTES + keyLength;
    if (needed > keys.length) {
      keys = Arrays.copyOf(keys, 2 * needed);
    }
    putVarint(shared);
    putVarint(keyLength - shared);
    putVarint(((long) valueLength << FLAG_BITS) | flags);
    lastKeyLength = shared;
  }

  private void putSuffix(byte[] key, int keyLength) {
    int shared = lastKeyLength;
    System.arraycopy(key, shared, keys, keysSize, keyLength - shared);
    keysSize += keyLength - shared;
    if (keyLength > lastKey.length) {
      lastKey = new byte[keyLength];
    }
    System.arraycopy(key, 0, lastKey, 0, keyLength);
    lastKeyLength = keyLength;
  }

  private void putVarint(long value) {
    byte[] target = keys;
    int at = keysSize;
    long rest = value;
    while ((rest & ~0x7FL) != 0) {
      target[at++] = (byte) (rest | 0x80);
      rest >>>= 7;
    }
    target[at++] = (byte) rest;
    keysSize = at;
  }

  private static ByteBuffer withRoom(ByteBuffer buffer, int bytes) {
    if (buffer.remaining() >= bytes) {
      return buffer;
    }
    int capacity = Math.max(Math.addExact(buffer.position(), bytes), 2 * buffer.capacity());
    return Buffers.heap(capacity).put(buffer.flip());
  }
}
