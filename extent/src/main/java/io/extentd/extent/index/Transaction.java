package io.extentd.extent.index;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads a stable snapshot, with its own writes laid over it, and commits those whole or not at all.
 * A <em>view</em> is one that refuses writes. Not thread-safe, but any number may run at once.
 *
 * <p>Transactions are optimistic and serializable. They hold no lock, and a commit fails if another
 * writer has changed a key that this one read or wrote, or a range that one of its cursors covered.
 */
public final class Transaction implements AutoCloseable {
  /** How many bytes a transaction may hold, unless it was begun with another limit. */
  public static final long DEFAULT_LIMIT_BYTES = 64L << 20;

  /** Roughly what the heap spends on remembering a key, beyond its bytes. */
  private static final int OVERHEAD_BYTES = 96;

  private final long id;
  private final EntryScanner snapshot;
  private final @Nullable Index target;
  private final long limitBytes;
  private final NavigableMap<byte[], Mutation> writes = new TreeMap<>(Keys::compare);
  private final ReadSet reads = new ReadSet();
  private long heldBytes;
  private boolean ended;

  /** The key that the snapshot is on, if a cursor left it there, so it can go on without a seek. */
  private byte @Nullable [] scannedKey;

  Transaction(long id, EntryScanner snapshot, @Nullable Index target, long limitBytes) {
    this.id = id;
    this.snapshot = snapshot;
    this.target = target;
    this.limitBytes = limitBytes;
  }

  public long id() {
    return id;
  }

  /** Returns the entry of a key, which may be a tombstone, or nothing if there is none. */
  public Optional<Entry> get(byte[] key) {
    checkOpen();
    Mutation own = writes.get(key);
    if (own != null) {
      return Optional.ofNullable(entryOf(own));
    }
    scannedKey = null;
    Optional<Entry> found =
        snapshot.seekExact(key) ? Optional.of(snapshot.entry()) : Optional.empty();
    if (target != null && !reads.contains(key)) {
      hold(OVERHEAD_BYTES + (long) key.length);
      reads.add(key, found);
    }
    return found;
  }

  /** Gives a key a value, and returns the entry that it had. */
  public Optional<Entry> set(byte[] key, byte[] value) {
    return write(Mutation.set(key.clone(), value.clone()));
  }

  /** Removes a key, and returns the entry that it had. */
  public Optional<Entry> delete(byte[] key) {
    return write(Mutation.delete(key.clone()));
  }

  /** Leaves a tombstone at a key, and returns the entry that it had. */
  public Optional<Entry> tombstone(byte[] key) {
    return write(Mutation.tombstone(key.clone()));
  }

  /** Opens a cursor, which stands before the first entry at or above a key. */
  public Cursor cursor(byte[] from) {
    checkOpen();
    Cursor cursor = new Cursor(this, from.clone());
    if (target != null) {
      hold(OVERHEAD_BYTES + 2L * from.length);
      reads.add(cursor::covered);
    }
    return cursor;
  }

  /**
   * Makes all the writes at once, and ends the transaction whether that succeeds or not. One with
   * no writes always succeeds.
   *
   * @throws RollbackException if another writer has changed what the transaction saw
   */
  public void commit() {
    checkOpen();
    try {
      Index index = target;
      if (index != null && !writes.isEmpty()) {
        index.apply(List.copyOf(writes.values()), () -> validate(index));
      }
    } finally {
      abort();
    }
  }

  /** Ends the transaction and drops its writes. Does nothing if it has ended. */
  public void abort() {
    if (!ended) {
      ended = true;
      writes.clear();
      snapshot.close();
    }
  }

  /** As {@link #abort}. */
  @Override
  public void close() {
    abort();
  }

  /** Returns the first entry above a key, or at it if inclusive; null if there is none. */
  @Nullable Entry ceiling(byte[] key, boolean inclusive) {
    checkOpen();
    byte[] stored = storedCeiling(key, inclusive);
    Map.Entry<byte[], Mutation> own =
        inclusive ? writes.ceilingEntry(key) : writes.higherEntry(key);
    while (own != null && (stored == null || Keys.compare(own.getKey(), stored) <= 0)) {
      Entry entry = entryOf(own.getValue());
      if (entry != null) {
        return entry;
      }
      if (Arrays.equals(own.getKey(), stored)) {
        stored = storedCeiling(own.getKey(), false);
      }
      own = writes.higherEntry(own.getKey());
    }
    return stored == null ? null : snapshot.entry();
  }

  private byte @Nullable [] storedCeiling(byte[] key, boolean inclusive) {
    boolean stepping = !inclusive && Arrays.equals(key, scannedKey);
    scannedKey = null;
    if (stepping
        ? snapshot.next()
        : snapshot.seekCeiling(inclusive ? key : Keys.successor(key), null)) {
      scannedKey = Arrays.copyOf(snapshot.key(), snapshot.keyLength());
    }
    return scannedKey;
  }

  private Optional<Entry> write(Mutation mutation) {
    checkOpen();
    if (target == null) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED, "view " + id + " is read-only; begin a transaction to write");
    }
    Optional<Entry> previous = get(mutation.key());
    Mutation replaced = writes.get(mutation.key());
    hold(bytesOf(mutation) - (replaced == null ? 0 : bytesOf(replaced)));
    writes.put(mutation.key(), mutation);
    return previous;
  }

  private void validate(Index index) {
    try (EntryScanner now = index.scanner()) {
      Optional<byte[]> changed = reads.findChange(snapshot, now);
      if (changed.isPresent()) {
        throw new RollbackException(id, changed.get());
      }
    }
  }

  private void hold(long bytes) {
    if (bytes > limitBytes - heldBytes) {
      throw new ExtentException(
          ErrorCode.TOO_LARGE,
          "transaction %d would pass its limit of %d bytes; split it, or begin it with a higher one"
              .formatted(id, limitBytes));
    }
    heldBytes += bytes;
  }

  void checkOpen() {
    if (ended) {
      throw new ExtentException(
          ErrorCode.CLOSED, "transaction " + id + " has ended; begin another");
    }
  }

  private static long bytesOf(Mutation mutation) {
    return (long) OVERHEAD_BYTES + mutation.key().length + mutation.value().length;
  }

  private static @Nullable Entry entryOf(Mutation own) {
    if (own.kind() == Mutation.Kind.DELETE) {
      return null;
    }
    boolean deleted = own.kind() == Mutation.Kind.TOMBSTONE;
    return new Entry(own.key().clone(), own.value().clone(), 0, deleted);
  }
}
