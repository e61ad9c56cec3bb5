package io.extentd.bench.system;

/** An embedded store of payloads under keys that are not negative. Not thread-safe. */
interface SortedIndex extends AutoCloseable {
  /** Adds a payload to the batch. The caller may then reuse the array. */
  void add(long key, byte[] payload);

  /** Stores the batch, and returns once it is synced. */
  void commit();

  /** Reads everything in the order of the keys. */
  void scan(Pages.Reader reader);

  /** Returns the lowest key at or above one, or a negative number if there is none. */
  long ceiling(long key);

  @Override
  void close();
}
