package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.awaitility.Awaitility.await;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ExtentId;
import io.extentd.OpenOptions;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A mistake in the embedding program does not stop the store. */
class CallerFaultTest {
  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  @Test
  void aNullArgumentIsRefusedOnTheCallersThread() {
    StoreManager store = machine.store();
    ExtentStore timers = machine.open(Kind.TIMER);
    long timer = timers.put(Due.after(Duration.ofHours(1)), bytes("x")).address();
    List<ThrowingCallable> mistakes =
        List.of(
            () -> store.openAsync(null, Kind.TIMER.options()),
            () -> store.openAsync(timers.id(), null),
            () -> store.openAsync(ExtentId.named("new"), OpenOptions.of(null)),
            () -> timers.putAsync(new Batch().add(bytes("x")), null),
            () -> timers.cancelAsync(timer, null),
            () -> timers.rescheduleAsync(timer, null),
            () -> timers.retainAsync(null),
            () -> timers.removeConsumerAsync(null));
    mistakes.forEach(mistake -> assertThatNullPointerException().isThrownBy(mistake));
    timers.cancel(timer);
    assertThat(store.failure()).isNotDone();
  }

  @Test
  void anObserverThatThrowsStopsNothing() {
    AtomicInteger commits = new AtomicInteger();
    AtomicInteger checkpoints = new AtomicInteger();
    StoreObserver faulty =
        new StoreObserver() {
          @Override
          public void onCommit(int requests, long bytes, long syncNanos) {
            throwOnce(commits);
          }

          @Override
          public void onCheckpoint(long nanos) {
            throwOnce(checkpoints);
          }
        };
    try (StoreManager store = machine.builder().observer(faulty).open()) {
      ExtentStore extent = store.open(Kind.INCREASING.id(), Kind.INCREASING.options());
      while (checkpoints.get() < 2) {
        extent.put(new byte[1000]);
      }
      assertThat(store.failure()).isNotDone();
    }
  }

  private static void throwOnce(AtomicInteger calls) {
    if (calls.incrementAndGet() == 1) {
      throw new IllegalStateException("a fault in the observer");
    }
  }

  @Test
  void aStoreCanBeClosedByWhatIsChainedToItsFailure() {
    StoreManager store = machine.builder().open();
    ExtentStore extent = store.open(Kind.CHUNKY.id(), Kind.CHUNKY.options());
    CompletableFuture<Void> closed = store.failure().thenRun(store::close);
    machine.disk.cutPowerAfter(0);
    extent.sealAsync();
    await().until(closed::isDone);
  }
}
