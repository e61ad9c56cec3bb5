package io.extentd.extent.journal;

import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Where rounds are made durable: a single store's {@link Journal}, or the log that a replica shares
 * with others. Only the commit thread uses it.
 */
public interface Log {
  /**
   * Takes a record, which is not durable yet. After a {@code DiskFullException} the log is as
   * before.
   *
   * @param record {@link Journal#HEADER_BYTES} of room and then the body, from 0 to the limit
   */
  void append(ByteBuffer record) throws IOException;

  /** Makes what was appended durable. A shared log may throw {@code NOT_LEADER} instead. */
  void sync() throws IOException;

  /** Returns the place after the last record. */
  JournalPosition position();

  /** Returns the bytes replayed at the start and appended since. */
  long totalBytes();

  /** Returns what frees the log up to here, on any thread, once a checkpoint has reached it. */
  Runnable freeing();

  /** Returns whether other stores may write to the log, so that this one can be out of date. */
  default boolean isShared() {
    return false;
  }

  /** Returns whether this store is the one that decides changes, as far as it knows. */
  default boolean isLeading() {
    return true;
  }

  /** Throws {@code DISK_FULL} if another store of a shared log has no room for puts. */
  default void requireRoom() {}

  /** Returns whether no record says yet that the last one was synced. */
  default boolean needsWitness() {
    return false;
  }

  /** Writes such a record. */
  default void witness() throws IOException {}

  /** Moves on to another file, if it is time. All records must have been synced. */
  default void rollIfFull() throws IOException {}
}
