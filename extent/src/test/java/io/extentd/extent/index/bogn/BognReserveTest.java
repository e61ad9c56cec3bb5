package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.extent.settings.Settings;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Merges leave the reserve to the work that frees space. */
class BognReserveTest extends BognFixture {
  private static final long RESERVE_BYTES = 400_000;
  private static final Settings RESERVING =
      MERGING.with("reserve", RESERVE_BYTES).with("filesize", "16KiB");

  /** The reserve is at most a tenth of the disk, so something else must fill most of it. */
  @BeforeEach
  void makeTwoLevelsOnALargeDisk() throws Exception {
    disk.replace(DIRECTORY.resolveSibling("others"), ByteBuffer.allocate(4_000_000));
    open(STILL);
    putAndCommit(0, 2000, 2);
    putAndCommit(1, 2000, 2);
  }

  private void leaveFree(long bytes) {
    disk.setCapacityBytes(disk.bytesUnder(DIRECTORY.getRoot()) + bytes);
  }

  @Test
  void aMergeThatFitsOnlyWithTheReserveWaitsForRoom() {
    leaveFree(RESERVE_BYTES + 100_000);
    open(RESERVING);
    index.compact(false);
    assertThat(levels()).containsExactly(1000L, 1000L);

    leaveFree(2 * RESERVE_BYTES);
    eventually(() -> assertThat(levels()).containsExactly(2000L));
  }

  @Test
  void aMergeGivesUpWhenOthersFillTheDiskUnderIt() {
    open(RESERVING.with("compacttick", 0));
    leaveFree(2 * RESERVE_BYTES);
    AtomicBoolean filled = new AtomicBoolean();
    AtomicLong leastFree = new AtomicLong(Long.MAX_VALUE);
    disk.intercept(
        (call, path) -> {
          if (path.toString().endsWith(".bubt") && !filled.getAndSet(true)) {
            leaveFree(RESERVE_BYTES + 20_000);
          }
          leastFree.accumulateAndGet(disk.space(path).usableBytes(), Math::min);
        });

    assertFails(ErrorCode.DISK_FULL, () -> index.compact(false));
    assertThat(leastFree).hasValueGreaterThan(RESERVE_BYTES / 8 * 7);
    eventually(() -> assertThat(files(".bubt")).hasSize(2));
  }

  @Test
  void theReserveIsUsedToFreeWhatWasDiscarded() {
    long before = disk.bytesUnder(DIRECTORY);
    leaveFree(RESERVE_BYTES / 2);
    open(RESERVING);
    index.discard(key(0), key(1500));

    eventually(() -> assertThat(disk.bytesUnder(DIRECTORY)).isLessThan(before / 2));
  }
}
