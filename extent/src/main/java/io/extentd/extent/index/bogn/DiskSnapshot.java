package io.extentd.extent.index.bogn;

import io.extentd.extent.index.bubt.BubtSummary;
import java.time.Instant;

/**
 * A level on disk. With the older ones beneath it, it holds the index as of its sequence number.
 *
 * @param applicationData of the latest commit that ended in this level; empty if none did
 * @param entries tombstones included
 */
public record DiskSnapshot(
    long sequence,
    Instant written,
    byte[] applicationData,
    int files,
    long entries,
    long tombstones,
    long bytes) {
  static DiskSnapshot of(Level level) {
    return new DiskSnapshot(
        level.sequence(),
        level.written(),
        level.applicationData().clone(),
        level.size(),
        level.sum(BubtSummary::entries),
        level.sum(BubtSummary::tombstones),
        level.bytes());
  }
}
