package io.extentd.extent.index;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/**
 * An index that can be written. Single writes and transactions all rest on {@link #apply}.
 * Thread-safe.
 *
 * <p>Each mutation takes the next sequence number, which is the CAS of the entry that it makes.
 */
public interface Index extends ReadableIndex {
  /** Returns the sequence number of the latest mutation. */
  long sequence();

  /** Starts a run of mutations, once other writers have finished. The caller must close it. */
  EntryWriter writer();

  /**
   * Holds off other writers, runs a check, and then makes all of some mutations or none. They take
   * consecutive sequence numbers, and readers see them at once.
   *
   * @param check may read this index, and sees every earlier mutation; it throws to refuse these
   * @return the sequence number of the last mutation
   */
  long apply(List<Mutation> mutations, Runnable check);

  /** Gives a key a value. */
  default Change set(byte[] key, byte[] value) {
    return change(Mutation.set(key, value), previous -> {});
  }

  /**
   * Gives a key a value if its entry has a certain CAS.
   *
   * @param cas the entry's CAS, or 0 if the key must be absent or a tombstone
   * @throws InvalidCasException if it has another
   */
  default Change setCas(byte[] key, byte[] value, long cas) {
    return change(
        Mutation.set(key, value),
        previous -> {
          long actual = previous.map(Entry::cas).orElse(0L);
          boolean absent = previous.map(Entry::deleted).orElse(true);
          if (cas != actual && !(cas == 0 && absent)) {
            throw new InvalidCasException(key, cas, actual);
          }
        });
  }

  /** Removes a key. An index whose older levels may hold it leaves a tombstone for a while. */
  default Change delete(byte[] key) {
    return change(Mutation.delete(key), previous -> {});
  }

  /** Leaves a tombstone at a key, present or not. */
  default Change tombstone(byte[] key) {
    return change(Mutation.tombstone(key), previous -> {});
  }

  /** Begins a transaction of the default size limit. The id is the caller's label for it. */
  default Transaction begin(long id) {
    return begin(id, Transaction.DEFAULT_LIMIT_BYTES);
  }

  /** Begins a transaction that may hold up to some bytes of keys and values on the heap. */
  default Transaction begin(long id, long limitBytes) {
    return new Transaction(id, scanner(), this, limitBytes);
  }

  private Change change(Mutation mutation, Consumer<Optional<Entry>> check) {
    AtomicReference<Entry> previous = new AtomicReference<>();
    long cas =
        apply(
            List.of(mutation),
            () -> {
              Optional<Entry> found = get(mutation.key());
              check.accept(found);
              found.ifPresent(previous::set);
            });
    return new Change(Optional.ofNullable(previous.get()), cas);
  }
}
