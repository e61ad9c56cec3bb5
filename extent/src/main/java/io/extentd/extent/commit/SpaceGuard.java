package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.Disk;
import java.io.IOException;
import java.util.concurrent.TimeUnit;

/**
 * Refuses puts before the disk is quite full, so that checkpoints, purges and deletes still have
 * room to free some. Only the commit thread uses it.
 */
final class SpaceGuard {
  private static final long RECHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private final DataFolder folder;
  private final long reserveBytes;
  private long spareBytes;
  private long checkedNanos;

  SpaceGuard(DataFolder folder, long reserveBytes) {
    this.folder = folder;
    this.reserveBytes = reserveBytes;
  }

  /** Takes room for a put, or throws {@code DISK_FULL}. */
  void take(int bytes) throws IOException {
    if (bytes > spareBytes || System.nanoTime() - checkedNanos > RECHECK_NANOS) {
      Disk.Space space = folder.disk().space(folder.root());
      spareBytes = space.spareBytes(reserveBytes);
      checkedNanos = System.nanoTime();
      if (bytes > spareBytes) {
        throw new ExtentException(
            ErrorCode.DISK_FULL,
            "%s has %d bytes free, and disk.reserve keeps %d; purge or delete extents, or add space"
                .formatted(folder.root(), space.usableBytes(), space.reserveBytes(reserveBytes)));
      }
    }
    spareBytes -= bytes;
  }
}
