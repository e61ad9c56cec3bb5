package io.extentd.extent.index.bubt;

import static io.extentd.extent.index.bubt.BlockFormat.DELETED;
import static io.extentd.extent.index.bubt.BlockFormat.FLAG_BITS;
import static io.extentd.extent.index.bubt.BlockFormat.IN_VALUE_LOG;
import static io.extentd.extent.index.bubt.BlockFormat.KEYS_SIZE_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTARTS_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_BYTES;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_COUNT_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_VALUE_OFFSET;

import io.extentd.extent.index.EntryScanner;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Walks the entries of a block in the {@link BlockFormat}. Not thread-safe. */
final class BlockCursor extends Block {
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  byte[] key = new byte[32];
  int keyLength;
  long sequence;
  int valueLength;

  /** Where the value starts in {@link #bytes}, unless it is in the value log. */
  int valueOffset;

  /** Where the value starts in the value log; negative if it is not there. */
  long valuePosition;

  private boolean deleted;
  private int restarts;
  private int keysStart;
  private int valuesStart;
  private int entry;
  private int nextEntry;
  private int nextValue;

  /** Turns to a block, which is then to be positioned in. */
  void load(BlockFile file, BlockPointer block, boolean mapped) {
    if (block.offset() != fileOffset) {
      file.load(block, mapped, this);
      restarts = bytes.getInt(start + RESTART_COUNT_OFFSET);
      keysStart = start + RESTARTS_OFFSET + restarts * RESTART_BYTES;
      valuesStart = keysStart + bytes.getInt(start + KEYS_SIZE_OFFSET);
    }
  }

  boolean deleted() {
    return deleted;
  }

  BlockPointer child() {
    return BlockPointer.at(bytes, valueOffset);
  }

  /** Returns about how many of the block's bytes the entries up to this one take. */
  int bytesPassed() {
    return nextEntry - start + nextValue - valuesStart;
  }

  int compareTo(byte[] other) {
    return Arrays.compareUnsigned(key, 0, keyLength, other, 0, other.length);
  }

  void first() {
    moveToRestart(0);
  }

  void last() {
    moveToRestart(restarts - 1);
    while (nextEntry < valuesStart) {
      decode();
    }
  }

  /** Moves up, or returns false and stays. */
  boolean next() {
    if (nextEntry >= valuesStart) {
      return false;
    }
    decode();
    return true;
  }

  /** Moves down, or returns false and stays. */
  boolean previous() {
    int from = entry;
    if (from == keysStart) {
      return false;
    }
    int low = 0;
    int high = restarts - 1;
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      if (restartEntry(middle) < from) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    moveToRestart(low);
    while (nextEntry < from) {
      decode();
    }
    return true;
  }

  /** Moves to the first entry at or above a key, or returns false and stops at the last. */
  boolean seekCeiling(byte[] target) {
    int low = 0;
    int high = restarts - 1;
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      moveToRestart(middle);
      if (compareTo(target) <= 0) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    moveToRestart(low);
    while (compareTo(target) < 0) {
      if (!next()) {
        return false;
      }
    }
    return true;
  }

  private int restartEntry(int restart) {
    return keysStart + bytes.getInt(start + RESTARTS_OFFSET + restart * RESTART_BYTES);
  }

  private void moveToRestart(int restart) {
    nextEntry = restartEntry(restart);
    int at = start + RESTARTS_OFFSET + restart * RESTART_BYTES;
    nextValue = valuesStart + bytes.getInt(at + RESTART_VALUE_OFFSET);
    decode();
  }

  private void decode() {
    entry = nextEntry;
    int shared = (int) varint();
    int suffix = (int) varint();
    long sizeAndFlags = varint();
    sequence = varint();
    deleted = (sizeAndFlags & DELETED) != 0;
    valueLength = (int) (sizeAndFlags >>> FLAG_BITS);
    if ((sizeAndFlags & IN_VALUE_LOG) == 0) {
      valuePosition = EntryScanner.NOT_IN_VALUE_LOG;
      valueOffset = nextValue;
      nextValue += valueLength;
    } else {
      valuePosition = varint();
    }
    keyLength = shared + suffix;
    if (keyLength + SLACK_BYTES > key.length) {
      key = Arrays.copyOf(key, 2 * keyLength + SLACK_BYTES);
    }
    for (int done = 0; done < suffix; done += Long.BYTES) {
      WORD.set(key, shared + done, bytes.getLong(nextEntry + done));
    }
    nextEntry += suffix;
  }

  private long varint() {
    int at = nextEntry;
    byte part = bytes.get(at++);
    long value = part & 0x7F;
    for (int shift = 7; part < 0; shift += 7) {
      part = bytes.get(at++);
      value |= (part & 0x7FL) << shift;
    }
    nextEntry = at;
    return value;
  }
}
