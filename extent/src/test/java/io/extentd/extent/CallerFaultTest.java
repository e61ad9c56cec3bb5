package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ExtentId;
import io.extentd.OpenOptions;
import java.time.Duration;
import java.util.List;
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
}
