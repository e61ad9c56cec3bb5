package io.extentd.extent.index.bubt;

import static io.extentd.extent.index.bubt.BlockFormat.COMMON_SIZE_OFFSET;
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
import org.agrona.collections.IntArrayList;

/** Fills one block after another, in the {@link BlockFormat}. Not thread-safe. */
final class BlockWriter {
  private static final int INITIAL_BYTES = 512;
  private static final int MAX_NUMBERS_BYTES = 35;

  private final int blockBytes;

  /** Where the bytes of each restart's key start in {@link #keys}, and where they end. */
  private final IntArrayList restartKeys = new IntArrayList();

  private ByteBuffer header = Buffers.heap(INITIAL_BYTES).position(RESTARTS_OFFSET);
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
    return (long) header.position() + keysSize + values.position() + CRC_BYTES;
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
    header.putInt(RESTART_COUNT_OFFSET, (header.position() - RESTARTS_OFFSET) / RESTART_BYTES);
    header.putInt(KEYS_SIZE_OFFSET, keysSize);
    putHeads();
    out.append(header);
    out.append(keys, 0, keysSize);
    out.append(values);
    header.position(RESTARTS_OFFSET);
    restartKeys.clear();
    values.clear();
    keysSize = 0;
    count = 0;
    return out.endBlock();
  }

  /** Fills in what is known only with the last key: what all keys share, and so the heads. */
  private void putHeads() {
    int mismatch =
        Arrays.mismatch(
            keys, restartKeys.getInt(0), restartKeys.getInt(1), lastKey, 0, lastKeyLength);
    int common = mismatch < 0 ? lastKeyLength : mismatch;
    header.putInt(COMMON_SIZE_OFFSET, common);
    for (int restart = 0; 2 * restart < restartKeys.size(); restart++) {
      int from = restartKeys.getInt(2 * restart) + common;
      int to = restartKeys.getInt(2 * restart + 1);
      header.putInt(RESTARTS_OFFSET + restart * RESTART_BYTES, BlockFormat.head(keys, from, to));
    }
  }

  /** Leaves {@code lastKeyLength} at the number of bytes shared, for {@link #putSuffix}. */
  private void putNumbers(byte[] key, int keyLength, int valueLength, int flags) {
    int shared = 0;
    if (isAtRestart()) {
      header = withRoom(header, RESTART_BYTES).putInt(0).putInt(keysSize).putInt(values.position());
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
    if (isAtRestart()) {
      restartKeys.addInt(keysSize);
      restartKeys.addInt(keysSize + keyLength);
    }
    keysSize += keyLength - shared;
    count++;
    if (keyLength > lastKey.length) {
      lastKey = new byte[keyLength];
    }
    System.arraycopy(key, 0, lastKey, 0, keyLength);
    lastKeyLength = keyLength;
  }

  private boolean isAtRestart() {
    return count % RESTART_INTERVAL == 0;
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
