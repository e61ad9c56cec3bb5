package io.extentd.extent.index.bogn;

import static java.util.Objects.requireNonNull;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.bubt.BubtScanner;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Walks the tables of a level as one run. It opens only those that its bounds reach. The caller
 * keeps the level's version alive. Not thread-safe.
 */
final class LevelScanner implements EntryScanner {
  private final Level level;
  private int index = -1;
  private @Nullable BubtScanner table;
  private byte @Nullable [] bound;

  LevelScanner(Level level) {
    this.level = level;
  }

  /**
   * Turns to the table in which a seek starts, and returns its scanner for the caller to seek with;
   * or null if no table lies within the bounds.
   */
  @Nullable BubtScanner enterFor(byte[] key, byte @Nullable [] seekBound, boolean upward) {
    bound = seekBound;
    int found = level.firstEndingAtOrAbove(key, key.length);
    if (upward) {
      return startsBelowLimit(found) ? enter(found) : null;
    }
    if (found == level.size() || Keys.compare(level.table(found).firstKey(), key) > 0) {
      found--;
    }
    return endsAtOrAboveLowest(found) ? enter(found) : null;
  }

  @Override
  public boolean seekCeiling(byte[] key, byte @Nullable [] limit) {
    EntryScanner start = enterFor(key, limit, true);
    return start != null && start.seekCeiling(key, limit);
  }

  @Override
  public boolean next() {
    return table().next()
        || (startsBelowLimit(index + 1)
            && enter(index + 1).seekCeiling(level.table(index).firstKey(), bound));
  }

  @Override
  public boolean seekFloor(byte[] key, byte @Nullable [] lowest) {
    EntryScanner start = enterFor(key, lowest, false);
    return start != null && start.seekFloor(key, lowest);
  }

  @Override
  public boolean previous() {
    return table().previous()
        || (endsAtOrAboveLowest(index - 1)
            && enter(index - 1).seekFloor(level.table(index).lastKey(), bound));
  }

  @Override
  public byte[] key() {
    return table().key();
  }

  @Override
  public int keyLength() {
    return table().keyLength();
  }

  @Override
  public long sequence() {
    return table().sequence();
  }

  @Override
  public boolean deleted() {
    return table().deleted();
  }

  @Override
  public int valueLength() {
    return table().valueLength();
  }

  @Override
  public long valuePosition() {
    return table().valuePosition();
  }

  @Override
  public void copyValue(int valueOffset, ByteBuffer target, int targetOffset, int length) {
    table().copyValue(valueOffset, target, targetOffset, length);
  }

  @Override
  public void close() {
    if (table != null) {
      table.close();
      table = null;
      index = -1;
    }
  }

  private BubtScanner table() {
    return requireNonNull(table);
  }

  private BubtScanner enter(int wanted) {
    if (wanted != index) {
      close();
      table = level.table(wanted).tree().scanner();
      index = wanted;
    }
    return table();
  }

  private boolean startsBelowLimit(int at) {
    return at < level.size()
        && (bound == null || Arrays.compareUnsigned(level.table(at).firstKey(), bound) < 0);
  }

  private boolean endsAtOrAboveLowest(int at) {
    return at >= 0
        && (bound == null || Arrays.compareUnsigned(level.table(at).lastKey(), bound) >= 0);
  }
}
