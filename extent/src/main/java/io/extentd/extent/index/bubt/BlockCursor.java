package io.extentd.extent.index.bubt;

import static io.extentd.extent.index.bubt.BlockFormat.COMMON_SIZE_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.DELETED;
import static io.extentd.extent.index.bubt.BlockFormat.FLAG_BITS;
import static io.extentd.extent.index.bubt.BlockFormat.IN_VALUE_LOG;
import static io.extentd.extent.index.bubt.BlockFormat.KEYS_SIZE_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTARTS_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_BYTES;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_COUNT_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_KEY_OFFSET;
import static io.extentd.extent.index.bubt.BlockFormat.RESTART_VALUE_OFFSET;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Walks the entries of a block in the {@link BlockFormat}. Whatever a block holds, each step stays
 * within it or throws {@code CORRUPT}. Not thread-safe.
 */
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

  private final BlockFile file;
  private final long valueLogBytes;
  private boolean deleted;
  private int restarts;
  private int keysStart;
  private int valuesStart;
  private int valuesEnd;
  private int entry;
  private int nextEntry;
  private int nextValue;

  BlockCursor(BlockFile file, long valueLogBytes) {
    this.file = file;
    this.valueLogBytes = valueLogBytes;
  }

  /** Turns to a block, which is then to be positioned in. */
  void load(BlockPointer block, boolean mapped) {
    if (fileOffset < 0 || block.offset() != fileOffset) {
      file.load(block, mapped, this);
      restarts = bytes.getInt(start + RESTART_COUNT_OFFSET);
      int keysBytes = bytes.getInt(start + KEYS_SIZE_OFFSET);
      valuesEnd = start + block.length() - BlockFormat.CRC_BYTES;
      long room = valuesEnd - start - RESTARTS_OFFSET - (long) restarts * RESTART_BYTES;
      require(restarts > 0 && keysBytes > 0 && keysBytes <= room);
      keysStart = start + RESTARTS_OFFSET + restarts * RESTART_BYTES;
      valuesStart = keysStart + keysBytes;
    }
  }

  /** Checks all that a search takes on trust, and moves to the first entry. */
  void validate() {
    int common = bytes.getInt(start + COMMON_SIZE_OFFSET);
    byte[] before = new byte[0];
    int beforeLength = 0;
    int count = 0;
    nextEntry = keysStart;
    for (nextValue = valuesStart; nextEntry < valuesStart; count++) {
      int at = nextEntry;
      int value = nextValue;
      long shared = varint();
      moveTo(at, value);
      require(shared >= 0 && shared <= beforeLength && common >= 0 && common <= keyLength);
      if (count > 0) {
        require(Arrays.compareUnsigned(before, 0, beforeLength, key, 0, keyLength) < 0);
        require(Arrays.equals(before, 0, common, key, 0, common));
      }
      if (count % BlockFormat.RESTART_INTERVAL == 0) {
        int restart = count / BlockFormat.RESTART_INTERVAL;
        require(restart < restarts && shared == 0);
        require(restartEntry(restart) == at && restartValue(restart) == value);
        require(bytes.getInt(restartOffset(restart)) == BlockFormat.head(key, common, keyLength));
      }
      before = before.length < keyLength ? new byte[key.length] : before;
      System.arraycopy(key, 0, before, 0, keyLength);
      beforeLength = keyLength;
    }
    require(restarts == (count - 1) / BlockFormat.RESTART_INTERVAL + 1 && nextValue == valuesEnd);
    first();
  }

  boolean deleted() {
    return deleted;
  }

  BlockPointer child() {
    require(valuePosition < 0 && valueLength == BlockPointer.BYTES);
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
    require(entry < from);
    return true;
  }

  /** Moves to the first entry at or above a key, or returns false and stops at the last. */
  boolean seekCeiling(byte[] target) {
    int common = bytes.getInt(start + COMMON_SIZE_OFFSET);
    int firstKey = endOfNumbers(keysStart);
    require(common >= 0 && common <= valuesStart - firstKey);
    int matched = match(firstKey, target, 0, common);
    if (matched == common) {
      return skipTo(target, restartAtOrBelow(target, common), common);
    }
    boolean below = isBelow(firstKey + matched, target, matched);
    if (below) {
      last();
    } else {
      first();
    }
    return !below;
  }

  /**
   * Moves from a restart to the first entry at or above a key that has the common bytes. It builds
   * no key on the way: how much each shares with the one before mostly shows its side of the
   * target.
   */
  private boolean skipTo(byte[] target, int restart, int common) {
    int matched = 0;
    int at = restartEntry(restart);
    int value = restartValue(restart);
    while (at < valuesStart) {
      nextEntry = at;
      int shared = (int) varint();
      int suffix = (int) varint();
      int length = shared + suffix;
      long sizeAndFlags = varint();
      // As if the whole key lay there, and not its suffix alone.
      int origin = skipSequence(sizeAndFlags) - shared;
      requireKey(shared, suffix);
      if (shared <= matched) {
        matched = match(origin, target, Math.max(shared, common), length);
        if (matched == target.length
            || (matched < length && !isBelow(origin + matched, target, matched))) {
          moveTo(at, value);
          System.arraycopy(target, 0, key, 0, shared);
          return true;
        }
      }
      at = origin + length;
      value += (sizeAndFlags & IN_VALUE_LOG) == 0 ? (int) (sizeAndFlags >>> FLAG_BITS) : 0;
    }
    last();
    return false;
  }

  /** Returns the first index from one on at which a key in the block and a target differ or end. */
  private int match(int origin, byte[] target, int from, int length) {
    int end = Math.min(length, target.length);
    int index = from;
    while (index + Long.BYTES <= end
        && bytes.getLong(origin + index) == (long) WORD.get(target, index)) {
      index += Long.BYTES;
    }
    while (index < end && bytes.get(origin + index) == target[index]) {
      index++;
    }
    return index;
  }

  private boolean isBelow(int at, byte[] target, int index) {
    return index < target.length && Byte.compareUnsigned(bytes.get(at), target[index]) < 0;
  }

  /** Returns where the suffix of an entry starts. */
  private int endOfNumbers(int at) {
    nextEntry = at;
    varint();
    varint();
    return skipSequence(varint());
  }

  /** Passes the numbers that follow an entry's value size, and returns where its suffix starts. */
  private int skipSequence(long sizeAndFlags) {
    varint();
    if ((sizeAndFlags & IN_VALUE_LOG) != 0) {
      varint();
    }
    return nextEntry;
  }

  /** Returns the last restart that is not above a key with the common bytes, or else the first. */
  private int restartAtOrBelow(byte[] target, int common) {
    int head = BlockFormat.head(target, common, target.length);
    int low = 0;
    int high = restarts - 1;
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      int order = Integer.compareUnsigned(bytes.getInt(restartOffset(middle)), head);
      if (order == 0) {
        moveToRestart(middle);
        order = compareTo(target);
      }
      if (order <= 0) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }

  private int restartOffset(int restart) {
    return start + RESTARTS_OFFSET + restart * RESTART_BYTES;
  }

  private int restartEntry(int restart) {
    int offset = bytes.getInt(restartOffset(restart) + RESTART_KEY_OFFSET);
    require(offset >= 0 && offset < valuesStart - keysStart);
    return keysStart + offset;
  }

  private int restartValue(int restart) {
    return valuesStart + bytes.getInt(restartOffset(restart) + RESTART_VALUE_OFFSET);
  }

  private void moveToRestart(int restart) {
    moveTo(restartEntry(restart), restartValue(restart));
  }

  private void moveTo(int entryOffset, int valueStart) {
    require(valueStart >= valuesStart);
    nextEntry = entryOffset;
    nextValue = valueStart;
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
      require(valueLength >= 0 && valueLength <= valuesEnd - nextValue);
      valueOffset = nextValue;
      nextValue += valueLength;
    } else {
      readValuePosition();
    }
    requireKey(shared, suffix);
    keyLength = shared + suffix;
    if (keyLength + Long.BYTES > key.length) {
      key = Arrays.copyOf(key, 2 * keyLength + Long.BYTES);
    }
    for (int done = 0; done < suffix; done += Long.BYTES) {
      WORD.set(key, shared + done, bytes.getLong(nextEntry + done));
    }
    nextEntry += suffix;
  }

  private void readValuePosition() {
    valuePosition = varint();
    require(valuePosition >= 0 && valueLength >= 0 && valueLength < valueLogBytes - valuePosition);
  }

  private void requireKey(int shared, int suffix) {
    require(
        (shared | suffix) >= 0
            && suffix <= valuesStart - nextEntry
            && shared <= Keys.MAX_LENGTH - suffix);
  }

  private void require(boolean holds) {
    if (!holds) {
      throw malformed();
    }
  }

  private RuntimeException malformed() {
    long offset = fileOffset;
    fileOffset = -1;
    return file.corrupt("the block at byte " + offset + " is malformed");
  }

  /** Takes a number of up to 8 bytes from one word, which spares it a loop. */
  private long varint() {
    long word = bytes.getLong(nextEntry);
    if ((word & 0x80) == 0) {
      nextEntry++;
      return word & 0x7F;
    }
    long lastBytes = ~word & 0x8080808080808080L;
    if (lastBytes == 0) {
      return longVarint();
    }
    nextEntry += Long.numberOfTrailingZeros(lastBytes) / Byte.SIZE + 1;
    word &= lastBytes ^ (lastBytes - 1);
    word = (word & 0x007F007F007F007FL) | (word & 0x7F007F007F007F00L) >>> 1;
    word = (word & 0x00003FFF00003FFFL) | (word & 0x3FFF00003FFF0000L) >>> 2;
    return (word & 0x000000000FFFFFFFL) | (word & 0x0FFFFFFF00000000L) >>> 4;
  }

  private long longVarint() {
    int at = nextEntry;
    byte part = bytes.get(at++);
    long value = part & 0x7F;
    for (int shift = 7; part < 0; shift += 7) {
      require(at < valuesStart);
      part = bytes.get(at++);
      value |= (part & 0x7FL) << shift;
    }
    nextEntry = at;
    return value;
  }
}
