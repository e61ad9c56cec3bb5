package io.extentd.daemon.cluster;

import java.util.ArrayDeque;
import java.util.OptionalLong;

/**
 * Decides how much of a group's log can go. A checkpoint frees the entries before it, but a member
 * that lacks them would then need the whole store, so they are kept for it up to a bound.
 * Thread-safe.
 */
final class LogTrim {
  private record Mark(long index, long bytesBefore) {}

  private final long keptBytes;
  private final ArrayDeque<Mark> checkpoints = new ArrayDeque<>();
  private long bytes;
  private long trimmed;

  LogTrim(long keptBytes) {
    this.keptBytes = keptBytes;
  }

  /** Starts from a store that has all entries up to an index. */
  synchronized void restart(long index) {
    checkpoints.clear();
    trimmed = index;
  }

  synchronized void grown(int entryBytes) {
    bytes += entryBytes;
  }

  synchronized void checkpointed(long index) {
    checkpoints.add(new Mark(index, bytes));
  }

  synchronized boolean hasWork() {
    return !checkpoints.isEmpty();
  }

  /**
   * Returns the index up to which the log can go now, or nothing if that has not moved.
   *
   * @param common the last entry that every member has
   */
  synchronized OptionalLong advance(long common) {
    long before = trimmed;
    while (!checkpoints.isEmpty()
        && (checkpoints.getFirst().index <= common
            || bytes - checkpoints.getFirst().bytesBefore >= keptBytes)) {
      trimmed = Math.max(trimmed, checkpoints.removeFirst().index);
    }
    return trimmed > before ? OptionalLong.of(trimmed) : OptionalLong.empty();
  }
}
