package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.texts;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Retention;
import io.extentd.extent.io.SimulatedDisk.Call;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RetentionTest {
  private static final Duration HOUR = Duration.ofHours(1);

  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  private static void awaitTexts(ExtentStore extent, String... expected) {
    await().until(() -> texts(extent).equals(List.of(expected)));
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING", "RANDOM"})
  void messagesGoWhenTheyAreOldWhateverTheirKeysAndAcrossARestart(Kind kind) {
    machine.open(kind).retain(Retention.KEEP_ALL.withMaxAge(HOUR));
    machine.open(kind).put(1, bytes("old"));
    machine.clock.step(HOUR.dividedBy(2));
    machine.open(kind).put(2, bytes("young"));
    machine.cutPower(new Random(1));
    machine.clock.step(HOUR.dividedBy(2));
    awaitTexts(machine.open(kind), "young");
    machine.clock.step(HOUR.dividedBy(2));
    awaitTexts(machine.open(kind));
  }

  @Test
  void retentionGoesOnAfterAFault() {
    AtomicBoolean failed = new AtomicBoolean();
    InstantSource faulty =
        () -> {
          boolean housekeeper = Thread.currentThread().getName().equals("extentd-housekeeper");
          if (housekeeper && !failed.getAndSet(true)) {
            throw new IllegalStateException("no time");
          }
          return machine.clock.instant();
        };
    try (StoreManager store = machine.builder().clock(faulty).open()) {
      ExtentStore extent = store.open(Kind.CHUNKY.id(), Kind.CHUNKY.options());
      extent.retain(Retention.KEEP_ALL.withMaxAge(HOUR));
      extent.put(bytes("old"));
      await().untilTrue(failed);
      machine.clock.step(HOUR.multipliedBy(2));
      awaitTexts(extent);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void theOldestMessagesGoUntilTheRestFitButTheNewestStays(Kind kind) {
    ExtentStore extent = machine.open(kind);
    Batch batch = new Batch();
    for (int i = 0; i < 100; i++) {
      batch.add(new byte[1000]);
    }
    extent.put(batch);
    Position last = extent.put(batch).get(99);
    extent.retain(Retention.KEEP_ALL.withMaxBytes(30_500));
    await().until(() -> extent.info().messages() < 200);
    assertThat(extent.info().messages()).isEqualTo(30);
    extent.retain(Retention.KEEP_ALL.withMaxBytes(1));
    await().until(() -> extent.info().messages() < 30);
    assertThat(extent.seekFirst()).isEqualTo(last);
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING", "TIMER"})
  void aMessageGoesOnceEveryNamedConsumerHasPassedIt(Kind kind) {
    ExtentStore extent = machine.open(kind);
    Positions put = extent.put(new Batch().add(bytes("a")).add(bytes("b")).add(bytes("c")));
    extent.commitAsync("quick", put.address(2) + 1).join();
    extent.commitAsync("slow", put.address(1)).join();
    extent.retain(Retention.KEEP_ALL.withUntilConsumed(true));
    awaitTexts(extent, "b", "c");
    machine.close();
    assertThat(machine.open(kind).consumer("slow")).hasValue(put.address(1));
    machine.open(kind).removeConsumerAsync("slow").join();
    awaitTexts(machine.open(kind));
  }

  @Test
  void noRetentionRemovesATimerThatIsNotYetDue() {
    ExtentStore timers = machine.open(Kind.TIMER);
    timers.put(Due.after(Duration.ZERO), bytes("due"));
    timers.put(Due.after(HOUR), bytes("pending"));
    timers.put(Due.after(HOUR), bytes("pending too"));
    timers.commitAsync("ahead", Position.EOX).join();
    timers.retain(new Retention(Duration.ofMillis(1), 1, true));
    machine.clock.step(HOUR.minusMillis(1));
    await().until(() -> timers.info().messages() < 3);
    assertThat(texts(timers)).containsExactly("pending", "pending too");
  }

  @Test
  void timersOverTheSizeGoOnceTheyAreDue() {
    ExtentStore timers = machine.open(Kind.TIMER);
    timers.put(Due.after(HOUR), bytes("excess"));
    timers.put(Due.after(HOUR), bytes("newest"));
    timers.retain(Retention.KEEP_ALL.withMaxBytes(1));
    machine.store().keepHouse();
    machine.clock.step(HOUR);
    awaitTexts(timers, "newest");
  }

  @Test
  void anExtentWithoutConsumersOrRulesKeepsEverything() {
    ExtentStore unread = machine.open(Kind.CHUNKY);
    ExtentStore unruled = machine.open(Kind.INCREASING);
    ExtentStore control = machine.open(Kind.TIMER);
    List.of(unread, unruled, control).forEach(extent -> extent.put(bytes("x")));
    unread.retain(Retention.KEEP_ALL.withUntilConsumed(true));
    control.retain(Retention.KEEP_ALL.withMaxAge(HOUR));
    machine.clock.step(Duration.ofDays(1000));
    awaitTexts(control);
    assertThat(texts(unread)).containsExactly("x");
    assertThat(texts(unruled)).containsExactly("x");
  }

  @Test
  void aYoungMessageThatArrivesBelowOldOnesAsTheyGoIsKept() {
    ExtentStore extent = machine.open(Kind.RANDOM);
    extent.put(1, bytes("old"));
    extent.put(5, bytes("old, but above"));
    raceWithRetention(extent, () -> extent.putAsync(3, bytes("young")));
    assertThat(texts(extent)).containsExactly("young", "old, but above");
  }

  @Test
  void aRetentionThatHasBeenLiftedRemovesNothing() {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    extent.put(bytes("old"));
    raceWithRetention(extent, () -> extent.retainAsync(Retention.KEEP_ALL));
    assertThat(texts(extent)).containsExactly("old");
  }

  /** Holds a change in its sync until retention has asked to purge what was there before it. */
  private void raceWithRetention(ExtentStore extent, Runnable change) {
    extent.retain(Retention.KEEP_ALL.withMaxAge(HOUR));
    CompletableFuture<Boolean> held = new CompletableFuture<>();
    CompletableFuture<Boolean> gate = new CompletableFuture<>();
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.SYNC && Thread.currentThread().getName().equals("extentd-commit")) {
            held.complete(true);
            gate.join();
          }
        });
    try {
      machine.clock.step(HOUR.minusMillis(1));
      change.run();
      held.join();
      machine.clock.step(HOUR.dividedBy(2));
      await().until(RetentionTest::housekeeperWaitsForAPurge);
    } finally {
      gate.complete(true);
    }
    extent.sync();
  }

  private static boolean housekeeperWaitsForAPurge() {
    return Thread.getAllStackTraces().entrySet().stream()
        .filter(thread -> thread.getKey().getName().equals("extentd-housekeeper"))
        .flatMap(thread -> Arrays.stream(thread.getValue()))
        .anyMatch(frame -> frame.getMethodName().equals("join"));
  }
}
