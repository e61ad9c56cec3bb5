package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.ArrayDeque;
import java.util.OptionalLong;

/**
 * Decides how much of a group's log can go. A checkpoint frees the entries before it, but a member
 * that lacks them would then need the whole store, so they are kept for it up to a bound.
 * Thread-safe.
 */
final class LogTrim {
  private static final long QUIET_NANOS = SECONDS.toNanos(5);

  /** About what an entry takes beside its commands. */
  private static final int ENTRY_BYTES = 64;

  /** What may be written while even the smallest snapshot is synced and opened. */
  private static final long LOAN_BYTES = 256 << 20;

  private record Mark(long index, long bytesBefore) {}

  private final long keptBytes;
  private final ArrayDeque<Mark> checkpoints = new ArrayDeque<>();
  private long bytes;
  private long trimmed;
  private boolean busy;
  private long grownNanos;

  LogTrim(long keptBytes) {
    this.keptBytes = keptBytes;
  }

  /** Starts from a store that has all entries up to an index. */
  synchronized void restart(long index) {
    checkpoints.clear();
    trimmed = index;
  }

  synchronized void grown(int commandBytes, long nowNanos) {
    bytes += ENTRY_BYTES + commandBytes;
    if (commandBytes > 0) {
      busy = true;
      grownNanos = nowNanos;
    }
  }

  /** Returns true once after each burst of changes, when the stores have had time to checkpoint. */
  synchronized boolean takeQuiet(long nowNanos) {
    boolean quiet = busy && nowNanos - grownNanos > QUIET_NANOS;
    busy &= !quiet;
    return quiet;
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
   * @param lentBytes the size of a snapshot that a member fetches. If it can ever catch up, less
   *     than that is written meanwhile.
   */
  synchronized OptionalLong advance(long common, OptionalLong lentBytes) {
    long boundBytes =
        lentBytes.isPresent() ? keptBytes + LOAN_BYTES + lentBytes.getAsLong() : keptBytes;
    long before = trimmed;
    while (!checkpoints.isEmpty()
        && (checkpoints.getFirst().index <= common
            || bytes - checkpoints.getFirst().bytesBefore >= boundBytes)) {
      trimmed = Math.max(trimmed, checkpoints.removeFirst().index);
    }
    return trimmed > before ? OptionalLong.of(trimmed) : OptionalLong.empty();
  }
}
