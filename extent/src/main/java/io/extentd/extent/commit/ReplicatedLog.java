package io.extentd.extent.commit;

import io.extentd.extent.journal.LogPlace;
import java.nio.ByteBuffer;

/** The log that a cluster gives a replica in place of a journal. Thread-safe. */
public interface ReplicatedLog {
  /** Returns whether this replica leads, and has been given every entry of earlier leaders. */
  boolean isLeading();

  /**
   * Appends a round, and waits until a majority has synced it. The caller then applies it.
   *
   * @param commands valid only during the call; none, to learn that this replica still leads
   * @param base the last round that its decisions saw; it must take effect right after that one
   * @throws ExtentException {@code NOT_LEADER}; should the round take effect all the same, it comes
   *     back through {@link Replica#apply}
   */
  LogPlace commit(ByteBuffer commands, LogPlace base);

  /** Throws {@code DISK_FULL} if another replica has no room for puts. */
  default void requireRoom() {}

  /** Hears that a durable checkpoint has all entries up to a place. */
  void checkpointed(LogPlace place);
}
