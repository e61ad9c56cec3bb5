package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BognCommitTest extends BognFixture {
  @Test
  void withoutALogTheIndexReturnsExactlyToItsLatestCommit() {
    open(MERGING.with("memory", "32KiB"));
    put(0, 100, 1);
    commit("first");
    for (int i = 1; i < 20; i++) {
      index.awaitRoom();
      put(100L * i, 100L * i + 100, 1);
    }
    eventually(() -> assertThat(index.statistics().merges()).isPositive());
    assertThat(count()).isEqualTo(2000);

    cutPower(new Random(1));
    open(MERGING);
    assertThat(count()).isEqualTo(100);
    assertThat(index.applicationData()).isEqualTo(bytes("first"));
    eventually(() -> assertThat(files(".bubt")).hasSize(1));
  }

  @Test
  void snapshotsListEachLevelWithItsApplicationData() {
    open(STILL);
    assertThat(index.applicationData()).isEmpty();
    put(0, 10, 1);
    commit("one");
    put(10, 15, 1);
    commit("two");
    commit("three");
    open(STILL);
    assertThat(index.snapshots()).extracting(DiskSnapshot::sequence).containsExactly(15L, 10L);
    assertThat(index.snapshots())
        .extracting(DiskSnapshot::applicationData)
        .containsExactly(bytes("three"), bytes("one"));
    assertThat(index.diskBytes())
        .isEqualTo(files(".bubt").stream().mapToLong(disk::bytesUnder).sum());
    assertThat(index.set(key(1), NO_DATA).cas()).isEqualTo(16);
  }

  @Test
  void aCommitDuringAWriteDoesNotWaitAndTakesTheWriteWhole() {
    open(STILL);
    CompletableFuture<Void> done;
    try (EntryWriter writer = index.writer()) {
      writer.tombstone(key(1), 16);
      done = CompletableFuture.supplyAsync(() -> index.commit(bytes("x"))).join();
      writer.tombstone(key(2), 16);
      assertThat(done).isNotDone();
    }
    done.join();
    assertThat(levels()).containsExactly(2L);
  }

  @Test
  void closingFinishesACommitThatWasAskedForAndThenRefusesAll() {
    open(STILL);
    put(0, 1000, 1);
    CompletableFuture<Void> done = index.commit(NO_DATA);
    index.close();
    assertThat(done).isCompleted();
    assertFails(ErrorCode.CLOSED, () -> commit(""));
    assertFails(ErrorCode.CLOSED, index::writer);
    assertFails(ErrorCode.CLOSED, index::awaitRoom);
    assertFails(ErrorCode.CLOSED, () -> index.mightContain(key(1), 16));
    open(STILL);
    assertThat(count()).isEqualTo(1000);
  }

  @Test
  void commitsAndSmallMergesDoNotQueueBehindALongMerge() {
    open(STILL);
    putAndCommit(0, 4000, 2);
    putAndCommit(1, 4000, 2);
    try (Gate gate = new Gate(disk, "bogn-merge")) {
      open(MERGING.with("filesize", "8KiB").with("compactwidth", 3));
      gate.awaitArrival();
      for (int i = 0; i < 3; i++) {
        putAndCommit(5000 + i, 5030, 3);
      }
      assertThat(levels()).containsExactly(10L, 10L, 10L, 2000L, 2000L);
      gate.letThrough(3);
      eventually(() -> assertThat(levels()).containsExactly(30L, 2000L, 2000L));
    }
    eventually(() -> assertThat(levels()).containsExactly(30L, 4000L));
  }

  @Test
  void closingAbandonsAMergeAndRemovesItsFiles() {
    open(STILL);
    putAndCommit(0, 4000, 2);
    putAndCommit(1, 4000, 2);
    try (Gate gate = new Gate(disk, "bogn-merge")) {
      open(MERGING.with("filesize", "8KiB"));
      gate.awaitArrival();
      CompletableFuture<Void> closed = CompletableFuture.runAsync(index::close);
      eventually(() -> assertFails(ErrorCode.CLOSED, index::awaitRoom));
      gate.letThrough(3);
      closed.join();
    }
    assertThat(files(".bubt")).hasSize(2);
  }

  @Test
  void writersWaitForASlowFlushAndMemoryStaysWithinItsBudget() {
    open(STILL.with("memory", "64KiB"));
    try (Gate gate = new Gate(disk, "bogn-flush")) {
      AtomicLong most = new AtomicLong();
      Thread writer =
          new Thread(
              () -> {
                for (int i = 0; i < 3000; i++) {
                  index.set(key(i), value(i));
                  most.accumulateAndGet(index.memoryBytes(), Math::max);
                }
              });
      writer.start();
      eventually(() -> assertThat(index.memoryBytes()).isGreaterThanOrEqualTo(64 << 10));
      eventually(() -> assertThat(writer.getState()).isEqualTo(Thread.State.WAITING));
      put(5000, 5001, 1);
      gate.close();
      eventually(() -> assertThat(writer.isAlive()).isFalse());
      assertThat(most.get()).isLessThan(66 << 10);
    }
    assertThat(count()).isEqualTo(3001);
  }

  @Test
  void writersWaitWhenMergingFallsBehind() {
    try (Gate gate = new Gate(disk, "bogn-merge")) {
      open(MERGING);
      for (int i = 0; i < Health.MAX_LEVELS; i++) {
        putAndCommit(i, 500, 50);
      }
      Thread writer = new Thread(index::awaitRoom);
      writer.start();
      eventually(() -> assertThat(writer.getState()).isEqualTo(Thread.State.WAITING));
      gate.close();
      eventually(() -> assertThat(writer.isAlive()).isFalse());
    }
  }

  @Test
  void aScannerOnFilesItHasNotReadYetOutlivesTheIndex() {
    open(STILL.with("filesize", "8KiB"));
    putAndCommit(0, 1000, 1);
    Stream<Entry> scan = index.scan();
    index.destroy();
    assertThat(files("")).isEmpty();
    assertThat(scan).hasSize(1000);
  }

  @Test
  void theFilterCheckAllocatesNothing() {
    open(STILL.with("filesize", "8KiB"));
    putAndCommit(0, 1000, 2);
    put(1, 1000, 2);
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    byte[][] keys = LongStream.range(0, 2000).mapToObj(BognFixture::key).toArray(byte[][]::new);
    long allocated = 0;
    for (int round = 0; round < 2; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      for (byte[] key : keys) {
        index.mightContain(key, key.length);
      }
      allocated = threads.getCurrentThreadAllocatedBytes() - before;
    }
    assertThat(allocated).isLessThan(keys.length);
  }

  @Test
  void theFiltersSayOfAListOfKeysWhatTheySayOfEach() {
    for (Settings settings : List.of(STILL.with("filesize", "8KiB"), Settings.EMPTY)) {
      open(settings);
      for (int level = 0; level < 3; level++) {
        if (level > 0 && settings.contains("durable")) {
          commit("");
        }
        put(level, 1000, 4);
      }
      List<byte[]> keys = LongStream.range(0, 1101).mapToObj(BognFixture::key).toList();
      BitSet passed = index.mightContain(keys);
      assertThat(passed.cardinality()).isBetween(750, 760);
      for (int i = 0; i < keys.size(); i++) {
        assertThat(passed.get(i)).isEqualTo(index.mightContain(keys.get(i), 16));
      }
    }
  }

  @Test
  void valuesRunFromEmptyToFarBeyondTheBudget() {
    open(STILL.with("memory", "32KiB").with("filesize", "8KiB"));
    byte[] large = new byte[9 << 20];
    new Random(1).nextBytes(large);
    index.set(key(1), NO_DATA);
    index.set(key(2), large);
    index.set(key(3), value(3));
    commit("");
    open(STILL);
    assertThat(index.scan().map(entry -> ByteBuffer.wrap(entry.value())).toList())
        .isEqualTo(Stream.of(NO_DATA, large, value(3)).map(ByteBuffer::wrap).toList());
  }

  @Test
  void anIndexThatIsOnlyReadTakesNoMemoryAndChangesNoFile() throws IOException {
    disk.setCapacityBytes(0);
    open(MERGING);
    index.writer().close();
    assertThat(index.scan()).isEmpty();
    assertThat(index.memoryBytes()).isZero();
    assertThat(files("")).isEmpty();

    disk.setCapacityBytes(Long.MAX_VALUE);
    putAndCommit(0, 100, 1);
    putAndCommit(100, 110, 1);
    index.close();
    Map<Path, ByteBuffer> before = contents();
    open(STILL);
    try (Bogn second = Bogn.open(disk, DIRECTORY, STILL)) {
      assertThat(second.scan()).hasSize(110);
    }
    assertThat(index.memoryBytes()).isZero();
    index.close();
    assertThat(contents()).isEqualTo(before);
  }

  @Test
  void filtersKeepAbsentPrefixesOffEveryLevel() throws IOException {
    open(STILL.with("filesize", "1MiB"));
    putAndCommit(0, 4000, 4);
    put(1, 4000, 4);
    // The leaves are all that is damaged, so a seek that gets past the filter fails.
    flip(files(".bubt").get(0), 100);
    for (int i = 0; i < 4000; i += 4) {
      assertThat(index.mightContain(key(i), 16)).isTrue();
      assertThat(index.mightContain(Arrays.copyOf(key(i + 1), 19), 19)).isTrue();
    }
    assertThat(
            LongStream.range(0, 1000).filter(i -> index.mightContain(key(4 * i + 2), 16)).count())
        .isLessThan(10);
    try (EntryScanner scanner = index.scanner()) {
      byte[] highest = Arrays.copyOf(key(2), 19);
      highest[16] = -1;
      assertThat(scanner.seekCeiling(key(2), highest)).isFalse();
      assertThat(scanner.seekCeiling(key(2), key(3))).isFalse();
      assertThat(scanner.seekFloor(highest, key(2))).isFalse();
      assertFails(ErrorCode.CORRUPT, () -> scanner.seekCeiling(key(2), key(4)));
    }
  }
}
