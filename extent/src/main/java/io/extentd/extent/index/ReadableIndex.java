package io.extentd.extent.index;

import java.util.Optional;
import java.util.stream.Stream;

/**
 * The read side of an index. All of it rests on {@link #scanner}. Thread-safe.
 *
 * <p>Reads show tombstones, so that a caller can merge one index over another. Any call after
 * {@link #close} fails with {@link io.extentd.ErrorCode#CLOSED}.
 */
public interface ReadableIndex extends AutoCloseable {
  /** Returns the name that the index was made with. */
  String id();

  /** Opens a snapshot of the index as it is now. The caller must close it. */
  EntryScanner scanner();

  /** Returns the entry of a key, which may be a tombstone, or nothing if there is none. */
  default Optional<Entry> get(byte[] key) {
    try (EntryScanner scanner = scanner()) {
      return scanner.seekExact(key) ? Optional.of(scanner.entry()) : Optional.empty();
    }
  }

  /** As {@link #scan(Range)}, over all keys. */
  default Stream<Entry> scan() {
    return scan(Range.ALL);
  }

  /**
   * Returns the entries of a range in key order, from a snapshot taken now. The stream holds the
   * snapshot until it is closed or read to its end.
   */
  default Stream<Entry> scan(Range range) {
    return RangeScan.stream(scanner(), range, false);
  }

  /** As {@link #scan(Range)}, from the highest key down. */
  default Stream<Entry> scanReverse(Range range) {
    return RangeScan.stream(scanner(), range, true);
  }

  /** Opens a transaction that refuses writes. The id is the caller's label for it. */
  default Transaction view(long id) {
    return new Transaction(id, scanner(), null, 0);
  }

  /** Closes the index. What open snapshots need is released when the last of them closes. */
  @Override
  void close();

  /** Closes the index, and removes all that it has stored. */
  void destroy();
}
