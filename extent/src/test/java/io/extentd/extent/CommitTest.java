package io.extentd.extent;

import static io.extentd.ExtentException.await;
import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static io.extentd.extent.Machine.texts;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentId;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.extent.io.SimulatedDisk.Call;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What requests that share a round may and may not see of each other, and what a sync covers. */
class CommitTest {
  private final Machine machine = new Machine();
  private final CompletableFuture<Boolean> gate = new CompletableFuture<>();
  private final AtomicInteger syncs = new AtomicInteger();

  @BeforeEach
  void useRoomySizes() {
    machine.settings = Settings.EMPTY.with("journal.segmentsize", "1MiB");
  }

  @AfterEach
  void stop() {
    gate.complete(true);
    machine.close();
  }

  private static boolean onCommitThread() {
    return Thread.currentThread().getName().equals("extentd-commit");
  }

  private void holdSyncs() {
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.SYNC && onCommitThread()) {
            syncs.incrementAndGet();
            gate.join();
          }
        });
  }

  /** Holds the commit thread in a sync, so that all that is asked next meets in one round. */
  private void holdCommitThread() {
    ExtentStore other = machine.store().open(ExtentId.named("other"), Kind.CHUNKY.options());
    holdSyncs();
    other.putAsync(bytes("held"));
    Awaitility.await().until(() -> syncs.get() == 1);
  }

  @Test
  void waitingPutsToManyExtentsShareOneSync() {
    List<ExtentStore> extents = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      Kind kind = i % 2 == 0 ? Kind.CHUNKY : Kind.TIMER;
      extents.add(machine.store().open(ExtentId.named("e" + i), kind.options()));
    }
    holdCommitThread();
    var puts = extents.stream().map(extent -> extent.putAsync(bytes("x"))).toList();
    gate.complete(true);
    puts.forEach(CompletableFuture::join);
    assertThat(syncs).hasValue(2);
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "RANDOM"})
  void aPutIsNeitherAcknowledgedNorVisibleBeforeItsSyncReturns(Kind kind) {
    ExtentStore extent = machine.open(kind);
    holdSyncs();
    CompletableFuture<Position> put = extent.putAsync(7, bytes("x"));
    Awaitility.await().until(() -> syncs.get() == 1);
    assertThat(put).isNotDone();
    assertThat(extent.seekFirst()).isEqualTo(Position.NONE);
    gate.complete(true);
    assertThat(put.join()).isEqualTo(extent.seekFirst());
  }

  @Test
  void aBulkPutIsWrittenOnce() {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    extent.put(bytes("small and journaled"));
    extent.put(bytes("bulk".repeat(100_000)));
    machine.cutPower(new Random(1));
    assertThat(machine.files("journal", ".journal").get(0))
        .satisfies(file -> assertThat(machine.find(file, "small and journaled")).isPositive())
        .satisfies(file -> assertThat(machine.find(file, "bulkbulk")).isNegative());
    assertThat(machine.open(Kind.CHUNKY).get(1).message().payload()).hasSize(400_000);
  }

  @Test
  void aChunkThatFailsToSyncAheadOfTheCheckpointStopsTheStore() {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.SYNC && path.toString().endsWith(".chunk")) {
            machine.disk.forgetUnsynced(path);
            throw new IOException("a bad sector");
          }
        });
    for (int i = 0; i < 11; i++) {
      extent.put(new byte[100_000]);
    }

    Awaitility.await()
        .untilAsserted(() -> refused(ErrorCode.IO_ERROR, () -> extent.put(new byte[0])));
    machine.cutPower(new Random(1));
    assertThat(Machine.all(machine.open(Kind.CHUNKY))).hasSizeGreaterThanOrEqualTo(11);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 4})
  void aFailedWriteRefusesEveryPutThatWasHeldBackWithIt(int failingWrite) {
    machine.settings = machine.settings.with("chunky.chunksize", "4MiB");
    ExtentStore extent = machine.open(Kind.CHUNKY);
    extent.put(bytes("before"));
    holdCommitThread();
    List<CompletableFuture<Position>> puts =
        IntStream.range(0, 10).mapToObj(i -> extent.putAsync(new byte[100_000 + i])).toList();
    AtomicInteger writes = new AtomicInteger();
    machine.disk.intercept(
        (call, path) -> {
          boolean toChunk = call == Call.WRITE && path.toString().endsWith(".chunk");
          if (toChunk && writes.incrementAndGet() == failingWrite) {
            throw new IOException("a bad sector");
          }
        });
    gate.complete(true);

    puts.forEach(put -> refused(ErrorCode.IO_ERROR, () -> await(put)));
    extent.put(bytes("after"));
    machine.cutPower(new Random(failingWrite));
    assertThat(Machine.texts(machine.open(Kind.CHUNKY))).containsExactly("before", "after");
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING", "RANDOM"})
  void requestsOfOneRoundTakeEffectInOrder(Kind kind) {
    ExtentStore extent = machine.open(kind);
    holdCommitThread();
    var first = extent.putAsync(5, bytes("a"));
    var repeat = extent.putAsync(5, bytes("a"));
    var second = extent.putAsync(6, bytes("b"));
    var clash = extent.putAsync(6, bytes("other"));
    var purge = extent.purgeAsync(Position.EOX);
    var tooLow = extent.putAsync(4, bytes("c"));
    var third = extent.putAsync(9, bytes("d"));
    extent.sealAsync();
    var late = extent.putAsync(10, bytes("e"));
    gate.complete(true);

    assertThat(repeat.join()).isEqualTo(first.join());
    refused(ErrorCode.DUPLICATE_KEY, () -> await(clash));
    assertThat(purge.join().address()).isEqualTo(second.join().address());
    refused(kind == Kind.RANDOM ? ErrorCode.PURGED : ErrorCode.KEY_ORDER, () -> await(tooLow));
    refused(ErrorCode.SEALED, () -> await(late));
    assertThat(extent.seekFirst()).isEqualTo(third.join());
    assertThat(texts(extent)).containsExactly("d");
  }

  @Test
  void anExtentCanBeCreatedDeletedAndCreatedAgainInOneRound() {
    ExtentStore old = machine.open(Kind.CHUNKY);
    holdCommitThread();
    old.deleteAsync();
    var afterDelete = old.putAsync(bytes("lost"));
    var first = machine.store().openAsync(old.id(), Kind.TIMER.options());
    var second = machine.store().openAsync(old.id(), Kind.TIMER.options());
    gate.complete(true);
    refused(ErrorCode.NOT_FOUND, () -> await(afterDelete));
    assertThat(first.join().serial()).isEqualTo(second.join().serial()).isNotEqualTo(old.serial());
  }

  @Test
  void aMessageIsCancelledOnceThoughTwoCancelsShareARound() {
    ExtentStore extent = machine.open(Kind.RANDOM);
    extent.put(1, bytes("a"));
    extent.put(2, bytes("b"));
    holdCommitThread();
    var first = extent.cancelAsync(1);
    var second = extent.cancelAsync(1);
    gate.complete(true);
    first.join();
    refused(ErrorCode.NOT_FOUND, () -> await(second));
    assertThat(extent.info().messages()).isEqualTo(1);
  }

  @Test
  void requestsThatEachEndARoundDoNotPutOffCheckpoints() {
    machine.settings = Machine.TINY;
    ExtentStore extent = machine.open(Kind.RANDOM);
    holdCommitThread();
    for (int key = 0; key < 1000; key++) {
      extent.putAsync(key, new byte[100]);
      extent.cancelAsync(key);
    }
    var checkpointed =
        extent
            .putAsync(0, bytes("last"))
            .thenApply(last -> machine.disk.exists(Machine.ROOT.resolve("checkpoint")));
    gate.complete(true);
    assertThat(checkpointed.join()).isTrue();
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void aBatchThatGrowsWhileItsPutWaitsIsStoredAsItWas(Kind kind) {
    ExtentStore extent = machine.open(kind);
    holdCommitThread();
    Batch batch = new Batch().add(bytes("a")).add(bytes("b"));
    extent.putAsync(batch, Ack.DURABLE);
    extent.putAsync(batch.add(bytes("c")), Ack.DURABLE);
    gate.complete(true);
    extent.sync();
    assertThat(texts(extent)).containsExactly("a", "b", "a", "b", "c");
  }

  @Test
  void anOpenThatIsGivenUpHoldsNoFiles() {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    extent.put(bytes("x"));
    holdCommitThread();
    machine.store().openAsync(extent.id(), Kind.CHUNKY.options()).cancel(false);
    Thread.currentThread().interrupt();
    refused(ErrorCode.INTERRUPTED, () -> machine.open(Kind.CHUNKY));
    assertThat(Thread.interrupted()).isTrue();
    gate.complete(true);
    extent.delete();
    extent.close();
    int ofTheOtherExtent = 1;
    Awaitility.await().until(() -> machine.files("chunks", ".chunk").size() == ofTheOtherExtent);
  }

  @Test
  void aProducerThatGivesUpOnItsPutsIsStillSlowed() throws InterruptedException {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    Batch batch = new Batch().add(1, new byte[1 << 20]);
    holdCommitThread();
    AtomicInteger started = new AtomicInteger();
    Thread producer =
        new Thread(
            () -> {
              while (started.incrementAndGet() < 64) {
                extent.putAsync(batch, Ack.DURABLE).cancel(false);
              }
            });
    producer.start();
    Awaitility.await().until(() -> producer.getState() != Thread.State.RUNNABLE);
    assertThat(started).hasValueLessThanOrEqualTo(32);
    gate.complete(true);
    producer.join();
  }

  @Test
  void aTimerCanBeCancelledAsSoonAsItsBufferedPutIsAcknowledged() {
    ExtentStore extent = machine.open(Kind.TIMER);
    holdCommitThread();
    var cancel =
        extent
            .putAsync(new Batch().add(Due.after(Duration.ofHours(1)), bytes("x")), Ack.BUFFERED)
            .thenCompose(positions -> extent.cancelAsync(positions.address(0)));
    gate.complete(true);
    cancel.join();
    assertThat(texts(extent)).isEmpty();
  }

  @Test
  void aBufferedPutIsAcknowledgedBeforeItsSyncAndSurvivesAKill() {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    holdSyncs();
    extent.put(new Batch().add(bytes("buffered")), Ack.BUFFERED);
    assertThat(texts(extent)).isEmpty();
    machine.disk.cutPowerAfter(0);
    gate.complete(true);
    machine.kill();
    assertThat(texts(machine.open(Kind.CHUNKY))).containsExactly("buffered");
  }

  @Test
  void syncMakesBufferedPutsDurable() {
    for (int seed = 0; seed < 5; seed++) {
      ExtentStore extent = machine.open(Kind.INCREASING);
      assertThat(extent.info().messages()).isEqualTo(seed);
      extent.put(new Batch().add(bytes("x")), Ack.BUFFERED);
      extent.sync();
      machine.cutPower(new Random(seed));
    }
  }

  @Test
  void aFailedSyncStopsAllWritingForGoodWhileReadsGoOn() {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    extent.put(bytes("before"));
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.SYNC && onCommitThread() && syncs.incrementAndGet() == 1) {
            throw new IOException("Input/output error");
          }
        });
    refused(ErrorCode.IO_ERROR, () -> extent.put(bytes("during")));
    refused(ErrorCode.IO_ERROR, () -> extent.put(bytes("after")));
    refused(ErrorCode.IO_ERROR, extent::sync);
    assertThat(machine.store().failure().join()).hasMessageContaining("Input/output error");
    assertThat(texts(machine.open(Kind.CHUNKY))).containsExactly("before");
    machine.close();
    assertThat(syncs).hasValue(1);
  }

  @Test
  void aRestartAfterAFailedSyncBuildsOnNothingThatOnlyTheCacheHolds() {
    ExtentStore extent = machine.open(Kind.RANDOM);
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.SYNC && onCommitThread()) {
            machine.disk.forgetUnsynced(path);
            throw new IOException("Input/output error");
          }
        });
    refused(ErrorCode.IO_ERROR, () -> extent.put(1, bytes("in doubt".repeat(1000))));
    machine.kill();
    machine.open(Kind.RANDOM).put(2, bytes("acknowledged"));
    machine.cutPower(new Random(1));
    assertThat(texts(machine.open(Kind.RANDOM))).hasSize(2).endsWith("acknowledged");
  }

  @Test
  void aRequestThatMeetsAnErrorOfTheJvmIsAnswered() {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    machine.disk.intercept(
        (call, path) -> {
          if (onCommitThread() && path.toString().endsWith(".chunk")) {
            throw new InternalError("a fault occurred in an unsafe memory access");
          }
        });
    CompletableFuture<Position> put = extent.putAsync(bytes("x"));
    Awaitility.await().until(put::isDone);
    refused(ErrorCode.INTERNAL, () -> await(put));
  }

  @Test
  void aRetryInTheSameRoundAsItsOriginalIsStoredOnce() {
    ExtentStore extent = machine.open(Kind.TIMER);
    await(machine.store().registerProducer(1));
    holdCommitThread();
    var original = put(extent, new RequestTag(1, 1, 1, 0));
    var retry = put(extent, new RequestTag(1, 1, 1, 0));
    gate.complete(true);
    assertThat(retry.join()).isEqualTo(original.join());
    assertThat(extent.info().messages()).isEqualTo(1);
  }

  @Test
  void aRequestThatCannotBeToldFromARetryOrFollowsARefusedOneIsRefused() {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    refused(ErrorCode.PRODUCER_EXPIRED, () -> await(put(extent, new RequestTag(1, 1, 1, 0))));
    await(machine.store().registerProducer(1));
    await(put(extent, new RequestTag(1, 1, 1, 0)));
    refused(ErrorCode.OUT_OF_SEQUENCE, () -> await(put(extent, new RequestTag(1, 3, 1, 2))));
    await(put(extent, new RequestTag(1, 4, 4, 0)));
    refused(ErrorCode.OUT_OF_SEQUENCE, () -> await(put(extent, new RequestTag(1, 1, 1, 0))));
    await(machine.store().releaseProducer(1));
    refused(ErrorCode.PRODUCER_EXPIRED, () -> await(put(extent, new RequestTag(1, 4, 4, 0))));
    assertThat(extent.info().messages()).isEqualTo(2);
  }

  private static CompletableFuture<Positions> put(ExtentStore extent, RequestTag tag) {
    return extent.putEncoded(new Batch().add(bytes("x")).encode(), Ack.DURABLE, tag);
  }
}
