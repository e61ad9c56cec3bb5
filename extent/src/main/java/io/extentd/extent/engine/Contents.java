package io.extentd.extent.engine;

import io.extentd.Engine;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.extent.io.GrowingBuffer;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.OptionalLong;
import java.util.function.IntFunction;

/**
 * An extent's messages as an engine holds them. Immutable, and so thread-safe: each change makes a
 * new one. An "end" is one above what it bounds, so 0 stands for none.
 */
public interface Contents {
  Engine engine();

  long messages();

  long bytes();

  /** Returns the lowest address that no purge has covered. */
  long floor();

  /** Returns the end of the addresses of the messages that purges have removed. */
  long purgedEnd();

  /** Returns the end of all addresses ever stored. */
  long endAddress();

  /** Returns the end of all keys ever stored. */
  long endKey();

  /** Returns the first position at or above an address, or {@link Position#NONE}. */
  Position ceilingAddress(long address);

  /** Returns the first position at or above a key, or {@link Position#NONE}. */
  Position ceilingKey(long key);

  /** Returns the last position at or below a key, or {@link Position#NONE_BELOW}. */
  Position floorKey(long key);

  /** Reads checked batches into the last buffer that it takes from the allocator. */
  Page read(ReadRange range, IntFunction<ByteBuffer> allocator);

  /** Returns what counts the messages between any two of these addresses, without reading all. */
  Spread spread(Collection<Long> bounds);

  /** Returns when the first message at or above an address was stored or falls due, if any. */
  OptionalLong millisFrom(long address);

  /** Returns the end of the leading messages that were stored, or fell due, by a time. */
  long endOfOlderThan(long millis);

  /** Returns the end of the leading messages that must go for the rest, or one, to fit a size. */
  long endOfExcessOver(long maxBytes);

  /** Writes what the engine needs to restore this from a checkpoint. */
  void encode(GrowingBuffer out);
}
