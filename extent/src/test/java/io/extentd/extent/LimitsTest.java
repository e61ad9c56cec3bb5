package io.extentd.extent;

import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.extent.settings.Settings;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Each of the store's limits refuses with the name of its setting, and the store goes on. */
class LimitsTest {
  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  private void limit(String setting, Object value) {
    machine.settings = machine.settings.with(setting, value.toString());
  }

  private static ExtentException refusedBy(String setting, ErrorCode code, ThrowingCallable call) {
    ExtentException refusal = refused(code, call);
    assertThat(refusal).hasMessageContaining(setting);
    return refusal;
  }

  private CompletableFuture<ExtentStore> create(String name, Kind kind) {
    return machine.store().openAsync(ExtentId.named(name), kind.options());
  }

  private static void commit(ExtentStore extent, String consumer) {
    ExtentException.await(extent.commitAsync(consumer, 0));
  }

  private static Batch timers(int count) {
    Batch batch = new Batch();
    IntStream.range(0, count).forEach(i -> batch.add(new byte[0]));
    return batch;
  }

  @Test
  void messagesAndBatches() {
    limit("limits.messagesize", 1000);
    limit("limits.batchsize", "2KiB");
    ExtentStore extent = machine.open(Kind.CHUNKY);
    Batch oneTooLarge = new Batch().add(new byte[1000]).add(new byte[1001]);
    Batch tooMany = new Batch().add(new byte[1000]).add(new byte[1000]).add(new byte[1000]);

    ExtentException refusal =
        refusedBy("limits.messagesize", ErrorCode.TOO_LARGE, () -> extent.put(oneTooLarge));
    assertThat(refusal.messageIndex()).hasValue(1);
    refusedBy("limits.batchsize", ErrorCode.TOO_LARGE, () -> extent.put(tooMany));
    assertThat(extent.put(new byte[1000]).address()).isZero();
  }

  @Test
  void extents() {
    limit("limits.extents", 1);
    ExtentStore first = machine.open(Kind.CHUNKY);

    refusedBy("limits.extents", ErrorCode.LIMIT_EXCEEDED, () -> machine.open(Kind.RANDOM));
    first.delete();
    machine.open(Kind.RANDOM);
  }

  @Test
  void freeSpace() {
    limit("disk.reserve", "1MiB");
    ExtentStore extent = machine.open(Kind.CHUNKY);
    machine.disk.setCapacityBytes(1_000_000);

    refusedBy("disk.reserve", ErrorCode.DISK_FULL, () -> extent.put(new byte[910_000]));
    assertThat(extent.put(new byte[1000]).address()).isZero();
  }

  @Test
  void consumersOfAnExtent() {
    limit("limits.consumers", 1);
    ExtentStore extent = machine.open(Kind.CHUNKY);
    commit(extent, "first");

    refusedBy("limits.consumers", ErrorCode.LIMIT_EXCEEDED, () -> commit(extent, "second"));
    commit(extent, "first");
    extent.removeConsumerAsync("first").join();
    commit(extent, "second");
  }

  @Test
  void newConsumersShareASyncAndStillCountExactly() {
    machine.settings = Settings.EMPTY.with("journal.segmentsize", "64KiB");
    limit("limits.consumers", 100);
    Gate gate = new Gate();
    try (StoreManager store = machine.builder().observer(gate).open()) {
      ExtentStore extent = store.open(Kind.CHUNKY.id(), Kind.CHUNKY.options());
      gate.open = new CompletableFuture<>();
      int before = gate.rounds.get();
      extent.putAsync(new byte[0]);
      List<CompletableFuture<Void>> commits =
          IntStream.range(0, 202).mapToObj(i -> extent.commitAsync("c" + i / 2, i % 2)).toList();
      CompletableFuture<Void> removal = extent.removeConsumerAsync("c99");
      gate.open.complete(null);

      removal.join();
      assertThat(commits).filteredOn(CompletableFuture::isCompletedExceptionally).hasSize(2);
      assertThat(extent.consumers()).hasSize(99).doesNotContainValue(0L);
      assertThat(gate.rounds.get() - before).isLessThan(5);
    }
  }

  /** Counts commit rounds, and can hold them up. */
  private static final class Gate implements StoreObserver {
    final AtomicInteger rounds = new AtomicInteger();
    volatile CompletableFuture<?> open = CompletableFuture.completedFuture(null);

    @Override
    public void onCommit(int requests, long bytes, long syncNanos) {
      rounds.incrementAndGet();
      open.join();
    }
  }

  @Test
  void theCatalogCountsNamesAcrossExtentsRoundsAndRestarts() {
    limit("limits.catalogsize", "4KiB");
    String name = "n".repeat(200);
    List<CompletableFuture<ExtentStore>> asked =
        IntStream.range(0, 9).mapToObj(i -> create(name + i, Kind.CHUNKY)).toList();
    assertThat(asked).filteredOn(open -> open.handle((it, e) -> e == null).join()).hasSize(3);
    commit(asked.get(0).join(), name);

    machine.close();
    ExtentStore second = create(name + 1, Kind.CHUNKY).join();
    refusedBy("limits.catalogsize", ErrorCode.LIMIT_EXCEEDED, () -> commit(second, name));
    create(name + 0, Kind.CHUNKY).join().removeConsumerAsync(name).join();
    commit(second, name);
  }

  @Test
  void aDeletedExtentCountsUntilItsLastHandleCloses() {
    limit("limits.catalogsize", "1KiB");
    ExtentStore extent = machine.open(Kind.CHUNKY);
    commit(extent, "consumer");
    extent.delete();

    refusedBy("limits.catalogsize", ErrorCode.LIMIT_EXCEEDED, () -> machine.open(Kind.RANDOM));
    extent.close();
    commit(machine.open(Kind.RANDOM), "consumer");
  }

  @Test
  void theLagOfAWatch() {
    limit("limits.watchlag", 10);
    ExtentStore extent = machine.open(Kind.TIMER);
    Watch watch = extent.watch(() -> {});
    extent.put(timers(11));
    extent.put(timers(1));

    refusedBy("limits.watchlag", ErrorCode.LAGGED, () -> watch.poll(1));
  }

  @Test
  void theWatchThatIsFurthestBehindGivesWayEvenIfItsExtentIsIdle() {
    machine.settings = Settings.EMPTY.with("journal.segmentsize", "64KiB");
    limit("limits.watchmemory", "16KiB");
    ExtentStore idle = create("idle", Kind.TIMER).join();
    ExtentStore busy = create("busy", Kind.TIMER).join();
    Watch stalled = idle.watch(() -> {});
    List<Watch> healthy = Stream.generate(() -> busy.watch(() -> {})).limit(50).toList();
    idle.put(timers(1500));

    for (int round = 0; round < 5; round++) {
      busy.put(timers(1000));
      assertThat(healthy).allSatisfy(watch -> assertThat(watch.poll(2000)).hasSize(1000));
    }
    refusedBy("limits.watchmemory", ErrorCode.LAGGED, () -> stalled.poll(1));
  }

  @Test
  void aClosedWatchGivesItsMemoryBack() {
    limit("limits.watchmemory", "2KiB");
    for (int round = 0; round < 4; round++) {
      try (ExtentStore extent = machine.open(Kind.TIMER)) {
        Watch watch = extent.watch(() -> {});
        extent.put(timers(150));
        assertThat(watch.poll(1)).hasSize(1);
        if (round % 2 == 0) {
          watch.close();
        }
      }
    }
  }
}
