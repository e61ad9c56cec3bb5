package io.extentd.extent.index;

import java.util.NoSuchElementException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Walks a transaction's entries in key order, tombstones too. It meets the writes that the
 * transaction makes ahead of it, and ends with the transaction. Not thread-safe.
 */
public final class Cursor {
  private final Transaction transaction;
  private final byte[] from;
  private byte @Nullable [] lastKey;
  private @Nullable Entry current;
  private boolean reachedEnd;

  Cursor(Transaction transaction, byte[] from) {
    this.transaction = transaction;
    this.from = from;
  }

  /** Moves to the next entry, which at first is the one at or above the cursor's key. */
  public boolean next() {
    current =
        lastKey == null ? transaction.ceiling(from, true) : transaction.ceiling(lastKey, false);
    if (current == null) {
      reachedEnd = true;
      return false;
    }
    lastKey = current.key().clone();
    return true;
  }

  /**
   * Returns the entry as it was when the cursor moved to it.
   *
   * @throws NoSuchElementException unless the last call of {@link #next} returned true
   */
  public Entry entry() {
    transaction.checkOpen();
    if (current == null) {
      throw new NoSuchElementException("the cursor is on no entry; next() must return true first");
    }
    return current;
  }

  public byte[] key() {
    return entry().key();
  }

  public byte[] value() {
    return entry().value();
  }

  /** Returns the entry's {@link Entry#cas}. */
  public long sequence() {
    return entry().cas();
  }

  /** Returns whether the entry is a tombstone. */
  public boolean deleted() {
    return entry().deleted();
  }

  /** As {@link Transaction#set}. The cursor does not move. */
  public Optional<Entry> set(byte[] key, byte[] value) {
    return transaction.set(key, value);
  }

  /** As {@link Transaction#delete}. The cursor does not move. */
  public Optional<Entry> delete(byte[] key) {
    return transaction.delete(key);
  }

  /** As {@link Transaction#tombstone}. The cursor does not move. */
  public Optional<Entry> tombstone(byte[] key) {
    return transaction.tombstone(key);
  }

  /** Removes the key at the cursor. */
  public void deleteCurrent() {
    transaction.delete(key());
  }

  /** Leaves a tombstone at the key at the cursor. */
  public void tombstoneCurrent() {
    transaction.tombstone(key());
  }

  /** Returns the keys whose presence or absence the cursor has shown. */
  Range covered() {
    Range onward = Range.ALL.atLeast(from);
    if (reachedEnd) {
      return onward;
    }
    return lastKey == null ? onward.below(from) : onward.atMost(lastKey);
  }
}
