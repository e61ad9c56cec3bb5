package io.extentd.extent.index.llrb;

import static io.extentd.extent.index.llrb.LlrbTest.fill;
import static io.extentd.extent.index.llrb.LlrbTest.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Range;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How snapshots, the writer and the tree's memory treat one another. */
class SnapshotTest {
  private static final int KEYS = 200;

  @AutoClose private final Llrb llrb = Llrb.create("llrb", LlrbOptions.LLRB);
  @AutoClose private final Llrb mvcc = Llrb.create("mvcc", LlrbOptions.MVCC);

  @Test
  void anLlrbCopiesOnlyWhatAnOpenSnapshotSeesAndNeverAValue() {
    writeRound(llrb, 1);
    writeRound(llrb, 2);
    assertThat(llrb.statistics().copiedNodes()).isZero();
    long allocated = llrb.statistics().arena().allocatedBytes();
    EntryScanner snapshot = llrb.scanner();
    llrb.tombstone(key(0));
    llrb.tombstone(key(0));
    LlrbStatistics after = llrb.statistics();
    assertThat(after.copiedNodes()).isBetween(1L, (long) after.maxDepth());
    assertThat(after.arena().allocatedBytes()).isEqualTo(allocated + after.copiedNodes() * 48 + 16);
    snapshot.close();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLongLivedSnapshotKeepsOnlyWhatItSees(boolean isMvcc) {
    Llrb tree = isMvcc ? mvcc : llrb;
    writeRound(tree, 0);
    long allocated = tree.statistics().arena().allocatedBytes();
    EntryScanner old = tree.scanner();
    for (int round = 1; round <= 20; round++) {
      EntryScanner brief = tree.scanner();
      writeRound(tree, round);
      assertThat(roundSeenBy(brief)).isEqualTo(round - 1);
    }
    assertThat(tree.statistics().oldVersions()).isEqualTo(1);
    assertThat(tree.statistics().arena().allocatedBytes()).isEqualTo(2 * allocated);
    assertThat(roundSeenBy(old)).isZero();
    assertThat(tree.statistics().arena().allocatedBytes()).isEqualTo(allocated);
  }

  @Test
  void anMvccReaderDoesNotWaitForTheWriter() {
    fill(mvcc, 1);
    try (EntryWriter writer = mvcc.writer()) {
      writer.tombstone(key(0), 8);
      assertThat(mvcc.get(key(0)).orElseThrow().deleted()).isFalse();
    }
    assertThat(mvcc.get(key(0)).orElseThrow().deleted()).isTrue();
  }

  @Test
  void anLlrbReaderWaitsForTheWholeRun() throws Exception {
    FutureTask<Integer> count = new FutureTask<>(() -> llrb.scan().toList().size());
    try (EntryWriter writer = llrb.writer()) {
      writer.tombstone(key(0), 8);
      Thread reader = start(count);
      await().until(() -> reader.getState() == Thread.State.WAITING);
      writer.tombstone(key(1), 8);
    }
    assertThat(count.get()).isEqualTo(2);
  }

  @Test
  void aWritingThreadIsToldRatherThanWaitingForItself() {
    try (EntryWriter writer = llrb.writer()) {
      assertThat(llrb.get(key(0))).isEmpty();
      writer.tombstone(key(0), 8);
      assertThatThrownBy(llrb::scanner).hasMessageContaining("would wait for itself");
      assertThatThrownBy(llrb::writer).hasMessageContaining("would wait for itself");
    }
    assertThat(llrb.length()).isEqualTo(1);
  }

  @Test
  void memoryGoesWithTheLastSnapshot() {
    writeRound(llrb, 1);
    EntryScanner first = llrb.scanner();
    writeRound(llrb, 2);
    EntryScanner second = llrb.scanner();
    llrb.close();
    assertThat(roundSeenBy(second)).isEqualTo(2);
    assertThat(llrb.memoryBytes()).isPositive();
    assertThat(roundSeenBy(first)).isEqualTo(1);
    assertThat(llrb.memoryBytes()).isZero();
  }

  @Test
  void closingUnderAWriterRefusesItAndThoseWhoWait() {
    FutureTask<?> read = new FutureTask<>(() -> llrb.get(key(0)));
    FutureTask<?> write = new FutureTask<>(() -> llrb.delete(key(0)));
    try (EntryWriter writer = llrb.writer()) {
      writer.tombstone(key(0), 8);
      List<Thread> waiting = List.of(start(read), start(write));
      await().until(() -> waiting.stream().allMatch(t -> t.getState() == Thread.State.WAITING));
      llrb.close();
      assertThatThrownBy(() -> writer.tombstone(key(1), 8)).hasMessageStartingWith("CLOSED");
    }
    assertThatThrownBy(read::get).hasMessageContaining("CLOSED");
    assertThatThrownBy(write::get).hasMessageContaining("CLOSED");
    assertThat(llrb.memoryBytes()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void readersSeeWholeRunsUntilTheTreeClosesUnderThem(boolean isMvcc) {
    Llrb tree = isMvcc ? mvcc : llrb;
    writeRound(tree, 0);
    CountDownLatch reads = new CountDownLatch(2_000);
    Runnable read =
        () -> {
          for (int last = 0; ; reads.countDown()) {
            int round = roundSeenBy(tree.scanner());
            assertThat(round).isGreaterThanOrEqualTo(last);
            last = round;
          }
        };
    List<FutureTask<?>> readers = List.of(new FutureTask<>(read, 0), new FutureTask<>(read, 0));
    readers.forEach(SnapshotTest::start);
    for (int round = 1; round < 500 || reads.getCount() > 0; round++) {
      assertThat(readers).noneMatch(FutureTask::isDone);
      writeRound(tree, round);
    }
    tree.validate();
    tree.close();
    readers.forEach(reader -> assertThatThrownBy(reader::get).hasMessageContaining("CLOSED"));
    assertThat(tree.memoryBytes()).isZero();
  }

  /** Sets every key to the round's number. */
  private static void writeRound(Llrb tree, int round) {
    ByteBuffer value = ByteBuffer.allocate(Integer.BYTES).putInt(0, round);
    try (EntryWriter writer = tree.writer()) {
      for (int i = 0; i < KEYS; i++) {
        writer.set(key(i), 8, value, 0, Integer.BYTES);
      }
    }
  }

  /** Checks that a snapshot holds one whole round, and closes it. */
  private static int roundSeenBy(EntryScanner snapshot) {
    ByteBuffer values = ByteBuffer.allocate(KEYS * Integer.BYTES);
    int offset = 0;
    try (snapshot) {
      for (boolean more = Range.ALL.seekFirst(snapshot); more; more = snapshot.next()) {
        snapshot.copyValue(0, values, offset, Integer.BYTES);
        assertEquals(values.getInt(0), values.getInt(offset));
        offset += Integer.BYTES;
      }
    }
    assertEquals(values.capacity(), offset);
    return values.getInt(0);
  }

  private static Thread start(Runnable task) {
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }
}
