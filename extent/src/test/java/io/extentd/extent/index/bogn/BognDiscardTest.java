package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.settings.Settings;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BognDiscardTest extends BognFixture {
  private static final Settings SMALL_FILES = MERGING.with("filesize", "16KiB");

  @Test
  void flushesLeaveDiscardedKeysOut() {
    open(STILL);
    put(0, 100, 1);
    index.discard(key(10), key(20));
    index.discard(key(90), key(200));
    commit("");
    assertThat(levels()).containsExactly(80L);
    assertThat(index.get(key(9))).isPresent();
    assertThat(index.get(key(20))).isPresent();
    assertFails(ErrorCode.INVALID_ARGUMENT, () -> index.discard(key(2), key(1)));
  }

  @Test
  void coveredFilesAreDroppedWhileAnOpenScannerKeepsItsSnapshot() {
    open(SMALL_FILES);
    putAndCommit(0, 2000, 1);
    try (Stream<Entry> before = index.scan()) {
      index.discard(key(0), key(2000));
      eventually(() -> assertThat(index.diskBytes()).isZero());
      assertThat(before.map(Entry::value))
          .containsExactlyElementsOf(
              LongStream.range(0, 2000).mapToObj(BognFixture::value).toList());
    }
    eventually(() -> assertThat(files(".bubt")).isEmpty());
    assertThat(index.statistics().mergedBytes()).isZero();
  }

  @Test
  void filesCoveredByManySmallRangesAreRewritten() {
    open(SMALL_FILES);
    putAndCommit(0, 3000, 1);
    // A file that is rewritten among these calls may be left with too little for a second rewrite.
    try (Gate gate = new Gate(disk, "bogn-merge")) {
      index.discard(key(0), key(80));
      gate.awaitArrival();
      for (int i = 80; i < 3000; i += 4) {
        index.discard(key(i), key(i + 3));
      }
    }
    eventually(() -> assertThat(levels()).containsExactly(730L));
    assertThat(index.scan().map(Entry::key))
        .containsExactlyElementsOf(
            LongStream.range(20, 750).mapToObj(i -> key(4 * i + 3)).toList());
  }

  @Test
  void anAdvancingRangeFreesMostOfASmallLevelWithoutRewritingIt() {
    open(STILL.with("filesize", "512KiB"));
    index.discard(key(0), key(1));
    index.discard(key(0), key(2));
    putAndCommit(2, 4000, 1);
    long bytes = index.diskBytes();
    index.discard(key(0), key(2000));
    index.compact(false);
    assertThat(index.diskBytes()).isLessThan(bytes * 6 / 10);
    assertThat(index.statistics().mergedBytes()).isLessThan(bytes / 8);
  }

  @Test
  void diskUseLevelsOffNearTheLiveData() {
    open(SMALL_FILES.with("memory", "128KiB"));
    long queueApart = 1L << 32;
    for (long round = 0; round < 100; round++) {
      for (long start = 0; start < 5 * queueApart; start += queueApart) {
        index.awaitRoom();
        put(start + 40 * round, start + 40 * round + 40, 1);
        index.discard(key(start), key(start + 40 * Math.max(0, round - 9)));
      }
      if (round % 7 == 0) {
        commit("");
      }
    }
    commit("");
    long liveBytes = 5 * 400 * (16 + VALUE_BYTES);
    eventually(() -> assertThat(disk.bytesUnder(DIRECTORY)).isLessThan(liveBytes * 3 / 2));
    assertThat(count()).isGreaterThanOrEqualTo(2000);
    index.discard(key(0), key(5 * queueApart));
    eventually(() -> assertThat(disk.bytesUnder(DIRECTORY)).isLessThan(256));
  }

  @Test
  void aFullDiskGetsItsSpaceBackFromADiscard() {
    open(SMALL_FILES);
    putAndCommit(0, 2000, 1);
    disk.setCapacityBytes(disk.bytesUnder(DIRECTORY));
    put(2000, 2500, 1);
    assertFails(ErrorCode.DISK_FULL, () -> commit("later"));
    index.discard(key(0), key(1500));
    eventually(() -> assertThat(index.applicationData()).isEqualTo(bytes("later")));
  }

  @Test
  void mergesMoveTheFilesThatOverlapNothing() {
    open(STILL.with("filesize", "16KiB"));
    for (int level = 0; level < 2; level++) {
      put(2000L * level, 2000L * level + 2000, 1);
      putAndCommit(100_000 + 2000L * level, 102_000 + 2000L * level, 1);
    }
    long bytes = index.diskBytes();
    index.compact(false);
    assertThat(levels()).containsExactly(8000L);
    assertThat(index.statistics().mergedBytes()).isLessThan(bytes / 10);
    index.validate();
  }

  @Test
  void aTombstoneStaysWhileAnOlderLevelMayHoldItsKey() {
    open(STILL);
    putAndCommit(0, 4000, 2);
    index.tombstone(key(10));
    index.tombstone(key(11));
    commit("");
    index.tombstone(key(12));
    index.tombstone(key(13));
    index.compact(false);
    assertThat(levels()).containsExactly(2L, 2000L);
    assertThat(count()).isEqualTo(1998);
    index.purgeTombstones();
    assertThat(levels()).containsExactly(1998L);
  }

  @Test
  void aRunOfTombstonesIsMergedAwayUnasked() {
    open(SMALL_FILES);
    putAndCommit(0, 5000, 1);
    try (EntryWriter writer = index.writer()) {
      LongStream.range(0, 300).forEach(i -> writer.tombstone(key(i), 16));
    }
    commit("");
    eventually(() -> assertThat(levels()).containsExactly(4700L));
  }
}
