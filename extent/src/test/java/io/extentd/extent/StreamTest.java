package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.SimulatedDisk.Call;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What happens to a stream between two polls. */
class StreamTest {
  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void aStreamFromAKeyNotYetReachedIsToldWhenAPurgeOvertakesIt(Kind kind) throws Exception {
    ExtentStore extent = machine.open(kind);
    Subscriber subscriber = new Subscriber(extent, StreamStart.key(10));
    Position missed = extent.put(10, bytes("missed"));
    extent.put(11, bytes("left"));
    extent.purge(missed.address());
    assertThat(subscriber.next(1)).isEqualTo(new Delivery.Overtaken(missed.address()));
    assertThat(subscriber.texts(1)).containsExactly("left");
  }

  @Test
  void aTimerThatCouldNotBeReleasedComesOnceThereIsRoom() throws Exception {
    ExtentStore timers = machine.open(Kind.TIMER);
    timers.put(bytes("due"));
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.WRITE) {
            throw new DiskFullException(path);
          }
        });
    Semaphore ready = new Semaphore(0);
    MessageStream stream = timers.stream(StreamStart.FIRST, ready::release);
    refused(ErrorCode.DISK_FULL, () -> next(stream, ready));
    machine.disk.intercept((call, path) -> {});
    assertThat(next(stream, ready)).isInstanceOf(Delivery.Messages.class);
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING", "TIMER"})
  void aStreamThatHasCaughtUpIsWokenWithoutAnotherPoll(Kind kind) throws Exception {
    ExtentStore extent = machine.open(kind);
    extent.put(new Batch().add(bytes("one")).add(bytes("two")));
    Semaphore ready = new Semaphore(0);
    MessageStream stream = extent.stream(StreamStart.FIRST, ready::release);
    assertThat(((Delivery.Messages) next(stream, ready)).caughtUp()).isFalse();
    ready.drainPermits();
    assertThat(((Delivery.Messages) next(stream, ready)).caughtUp()).isTrue();

    extent.put(bytes("three"));
    assertThat(ready.tryAcquire(20, TimeUnit.SECONDS)).as("woken").isTrue();
  }

  @Test
  void aStreamThatHasCaughtUpIsWokenForTheNextTimer() throws Exception {
    ExtentStore timers = machine.open(Kind.TIMER);
    timers.put(bytes("now"));
    timers.put(Due.after(Duration.ofHours(1)), bytes("later"));
    Semaphore ready = new Semaphore(0);
    MessageStream stream = timers.stream(StreamStart.FIRST, ready::release);
    assertThat(next(stream, ready)).isInstanceOf(Delivery.Messages.class);
    ready.drainPermits();

    machine.clock.step(Duration.ofHours(2));
    assertThat(ready.tryAcquire(20, TimeUnit.SECONDS)).as("woken").isTrue();
  }

  private static Delivery next(MessageStream stream, Semaphore ready) throws InterruptedException {
    Delivery delivery = stream.poll(1);
    for (; delivery instanceof Delivery.Idle; delivery = stream.poll(1)) {
      assertThat(ready.tryAcquire(20, TimeUnit.SECONDS)).as("woken").isTrue();
    }
    return delivery;
  }
}
