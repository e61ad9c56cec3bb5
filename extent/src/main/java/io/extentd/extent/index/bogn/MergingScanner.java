package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.bubt.BubtScanner;
import io.extentd.extent.index.bubt.KeyFilter;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Shows several runs as one, in which the newest entry of a key hides the others. The runs that
 * have a current entry form a binary heap. Not thread-safe.
 */
final class MergingScanner implements EntryScanner {
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  private static final int HEAD_BYTES = 2 * Long.BYTES;

  /** A run's scanner, with the head of its key as numbers, which settle most comparisons. */
  private static final class Source {
    final Run run;
    final EntryScanner scanner;
    final int age;

    /** Where the seek that is under way starts in this run, if it may find anything there. */
    @Nullable EntryScanner start;

    byte[] key = Bounds.LOWEST_KEY;
    int keyLength;
    long high;
    long low;

    Source(Run run, int age) {
      this.run = run;
      this.age = age;
      scanner = run.scanner();
    }

    void readKey() {
      key = scanner.key();
      keyLength = scanner.keyLength();
      high = word(0);
      low = word(Long.BYTES);
    }

    int compareKey(Source other) {
      if (high != other.high) {
        return Long.compareUnsigned(high, other.high);
      }
      if (low != other.low) {
        return Long.compareUnsigned(low, other.low);
      }
      if (keyLength <= HEAD_BYTES || other.keyLength <= HEAD_BYTES) {
        return keyLength - other.keyLength;
      }
      return Arrays.compareUnsigned(
          key, HEAD_BYTES, keyLength, other.key, HEAD_BYTES, other.keyLength);
    }

    /** Returns eight bytes of the key, with zeros past its end. */
    private long word(int offset) {
      if (keyLength >= offset + Long.BYTES) {
        return (long) WORD.get(key, offset);
      }
      long word = 0;
      for (int i = offset; i < keyLength; i++) {
        word |= (key[i] & 0xFFL) << (Long.SIZE - Byte.SIZE * (i - offset + 1));
      }
      return word;
    }
  }

  private final Source[] sources;
  private final Source[] heap;
  private final BubtScanner[] tables;
  private final int filterPrefix;
  private final Runnable afterClosing;
  private int size;
  private boolean upward;
  private boolean closed;

  MergingScanner(Run[] newestFirst, int filterPrefix, Runnable afterClosing) {
    this.filterPrefix = filterPrefix;
    this.afterClosing = afterClosing;
    sources = new Source[newestFirst.length];
    Arrays.setAll(sources, age -> new Source(newestFirst[age], age));
    heap = sources.clone();
    tables = new BubtScanner[sources.length];
  }

  @Override
  public boolean seekCeiling(byte[] key, byte @Nullable [] limit) {
    upward = true;
    return seek(key, limit, limit == null ? -1 : Bounds.prefixBelow(key, limit, filterPrefix));
  }

  @Override
  public boolean next() {
    return advance(true);
  }

  @Override
  public boolean seekFloor(byte[] key, byte @Nullable [] lowest) {
    upward = false;
    return seek(key, lowest, lowest == null ? -1 : Bounds.prefixUpTo(lowest, key, filterPrefix));
  }

  @Override
  public boolean previous() {
    return advance(false);
  }

  @Override
  public byte[] key() {
    return top().key;
  }

  @Override
  public int keyLength() {
    return top().keyLength;
  }

  @Override
  public long sequence() {
    return top().scanner.sequence();
  }

  @Override
  public boolean deleted() {
    return top().scanner.deleted();
  }

  @Override
  public int valueLength() {
    return top().scanner.valueLength();
  }

  @Override
  public long valuePosition() {
    return top().scanner.valuePosition();
  }

  @Override
  public void copyValue(int valueOffset, ByteBuffer target, int targetOffset, int length) {
    top().scanner.copyValue(valueOffset, target, targetOffset, length);
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      size = 0;
      for (Source source : sources) {
        source.scanner.close();
      }
      afterClosing.run();
    }
  }

  private void requireOpen() {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the scanner is closed");
    }
  }

  private Source top() {
    if (size == 0) {
      requireOpen();
      throw new IllegalStateException("the scanner is not at an entry");
    }
    return heap[0];
  }

  /** The prefix length is negative unless all keys within the bounds have one filter prefix. */
  private boolean seek(byte[] key, byte @Nullable [] bound, int prefixLength) {
    requireOpen();
    size = 0;
    long hash = prefixLength < 0 ? 0 : KeyFilter.hash(key, prefixLength);
    int tableCount = 0;
    for (Source source : sources) {
      source.start = null;
      if (prefixLength >= 0 && !source.run.mightContain(key, prefixLength, hash)) {
        continue;
      }
      if (source.scanner instanceof LevelScanner level) {
        BubtScanner table = level.enterFor(key, bound, upward);
        source.start = table;
        if (table != null) {
          tables[tableCount++] = table;
        }
      } else {
        source.start = source.scanner;
      }
    }
    BubtScanner.approach(tables, tableCount, key);
    int found = 0;
    for (Source source : sources) {
      EntryScanner start = source.start;
      if (start != null && (upward ? start.seekCeiling(key, bound) : start.seekFloor(key, bound))) {
        source.readKey();
        heap[found++] = source;
      }
    }
    size = found;
    for (int parent = size / 2 - 1; parent >= 0; parent--) {
      sink(parent);
    }
    return size > 0;
  }

  private boolean advance(boolean up) {
    if (size == 0) {
      requireOpen();
      return false;
    }
    if (up != upward) {
      throw new IllegalStateException("seek before turning round");
    }
    try {
      // Older entries of the current key are the top's children, one after another.
      for (int child = 1; child <= 2; child++) {
        while (child < size && heap[child].compareKey(heap[0]) == 0) {
          move(child);
        }
      }
      move(0);
    } catch (ExtentException e) {
      // Going on without the run that failed would skip its entries, or show ones that it hides.
      size = 0;
      throw e;
    }
    return size > 0;
  }

  private void move(int index) {
    Source source = heap[index];
    if (upward ? source.scanner.next() : source.scanner.previous()) {
      source.readKey();
    } else {
      heap[index] = heap[--size];
    }
    sink(index);
  }

  private void sink(int from) {
    int index = from;
    Source sinking = heap[index];
    for (int child = 2 * index + 1; child < size; child = 2 * index + 1) {
      if (child + 1 < size && precedes(heap[child + 1], heap[child])) {
        child++;
      }
      if (!precedes(heap[child], sinking)) {
        break;
      }
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = sinking;
  }

  private boolean precedes(Source one, Source other) {
    int order = one.compareKey(other);
    return order == 0 ? one.age < other.age : (order < 0) == upward;
  }
}
