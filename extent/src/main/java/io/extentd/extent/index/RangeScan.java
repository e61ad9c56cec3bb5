package io.extentd.extent.index;

import java.util.Spliterator;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** A scanner as the source of a stream. It never splits, as a scanner is not thread-safe. */
final class RangeScan implements Spliterator<Entry> {
  private final EntryScanner scanner;
  private final Range range;
  private final boolean reverse;
  private boolean started;
  private boolean ended;

  private RangeScan(EntryScanner scanner, Range range, boolean reverse) {
    this.scanner = scanner;
    this.range = range;
    this.reverse = reverse;
  }

  /** Returns a stream that closes the scanner at its end, when a read fails, or when closed. */
  static Stream<Entry> stream(EntryScanner scanner, Range range, boolean reverse) {
    RangeScan scan = new RangeScan(scanner, range, reverse);
    return StreamSupport.stream(scan, false).onClose(scan::close);
  }

  @Override
  public boolean tryAdvance(Consumer<? super Entry> action) {
    if (ended) {
      return false;
    }
    Entry entry = null;
    try {
      entry = move() ? scanner.entry() : null;
    } finally {
      if (entry == null) {
        close();
        ended = true;
      }
    }
    if (entry != null) {
      action.accept(entry);
    }
    return entry != null;
  }

  private boolean move() {
    if (started) {
      return reverse ? scanner.previous() : scanner.next();
    }
    started = true;
    return reverse ? range.seekLast(scanner) : range.seekFirst(scanner);
  }

  private void close() {
    if (!ended) {
      scanner.close();
    }
  }

  @Override
  public @Nullable Spliterator<Entry> trySplit() {
    return null;
  }

  @Override
  public long estimateSize() {
    return Long.MAX_VALUE;
  }

  @Override
  public int characteristics() {
    return ORDERED | DISTINCT | NONNULL;
  }
}
