package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.extentd.AssignedKeys;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.Message;
import io.extentd.MessageCursor;
import io.extentd.Position;
import io.extentd.StreamStart;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

class TimerTest {
  private static final Duration YEAR = Duration.ofDays(365);

  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  private static Due in(long millis) {
    return Due.after(Duration.ofMillis(millis));
  }

  private void step(long millis) {
    machine.clock.step(Duration.ofMillis(millis));
  }

  @Test
  void aTimerOnALongIdleExtentComesWhenDueAndNotAMillisecondBefore() throws Exception {
    ExtentStore timers = machine.open(Kind.TIMER);
    Subscriber subscriber = new Subscriber(timers, StreamStart.FIRST);
    timers.put(Due.after(YEAR), bytes("at last"));
    machine.clock.step(YEAR.minusMillis(1));
    subscriber.assertNothing(timers);
    step(1);
    assertThat(subscriber.texts(1)).containsExactly("at last");
  }

  @Test
  void aDelayCountsFromTheInstantOfThePutNotFromItsMillisecond() {
    machine.clock.step(Duration.ofNanos(400_000));
    Position timer = machine.open(Kind.TIMER).put(in(5), bytes("x"));
    assertThat(AssignedKeys.time(timer.key())).isAfter(machine.clock.instant().plusMillis(5));
  }

  @Test
  void shuffledTimersAMillisecondApartComeInDueOrderAndNoneEarly(@TempDir Path folder)
      throws Exception {
    try (StoreManager store = StoreManager.open(folder)) {
      ExtentStore timers = store.open(Kind.TIMER.id(), Kind.TIMER.options());
      List<Integer> order = new ArrayList<>(IntStream.range(0, 300).boxed().toList());
      Collections.shuffle(order, new Random(1));
      Batch batch = new Batch();
      order.forEach(i -> batch.add(in(50 + i), bytes(String.valueOf(i))));
      Subscriber subscriber = new Subscriber(timers, StreamStart.FIRST);
      timers.put(batch);
      for (int i = 0; i < order.size(); i++) {
        Message timer = subscriber.take(1).get(0);
        assertThat(Instant.now()).isAfterOrEqualTo(AssignedKeys.time(timer.key()));
        assertThat(timer.text()).isEqualTo(String.valueOf(i));
      }
    }
  }

  @Test
  void anEarlierTimerPutWhileAStreamWaitsComesFirst() throws Exception {
    ExtentStore timers = machine.open(Kind.TIMER);
    Subscriber subscriber = new Subscriber(timers, StreamStart.FIRST);
    timers.put(Due.after(YEAR), bytes("far"));
    subscriber.assertNothing(timers);
    timers.put(in(10), bytes("near"));
    step(10);
    assertThat(subscriber.texts(1)).containsExactly("near");
  }

  @Test
  void aTimerAlreadyDueGoesBehindAllThatIsReleasedEvenAfterAPowerCut() throws Exception {
    ExtentStore timers = machine.open(Kind.TIMER);
    timers.put(in(0), bytes("first"));
    Message first = new Subscriber(timers, StreamStart.FIRST).take(1).get(0);
    machine.cutPower(new Random(1));

    timers = machine.open(Kind.TIMER);
    timers.put(Due.at(Instant.EPOCH), bytes("overdue"));
    assertThat(new Subscriber(timers, StreamStart.address(first.address() + 1)).texts(1))
        .containsExactly("overdue");
  }

  @Test
  void aStreamFromTheEndSkipsWhatIsDueAndMissesNothingPutLater() throws Exception {
    ExtentStore timers = machine.open(Kind.TIMER);
    timers.put(in(0), bytes("due before"));
    timers.put(in(10), bytes("pending"));
    Subscriber subscriber = new Subscriber(timers, StreamStart.END);
    timers.put(Due.at(Instant.EPOCH), bytes("overdue"));
    step(10);
    assertThat(subscriber.texts(2)).containsExactly("overdue", "pending");
  }

  @Test
  void aRestartKeepsDueTimesAndReleasesWhatFellDueMeanwhile() throws Exception {
    machine.open(Kind.TIMER).put(in(1000), bytes("meanwhile"));
    machine.open(Kind.TIMER).put(in(5000), bytes("later"));
    machine.cutPower(new Random(1));
    step(4999);
    ExtentStore timers = machine.open(Kind.TIMER);
    Subscriber subscriber = new Subscriber(timers, StreamStart.FIRST);
    assertThat(subscriber.texts(1)).containsExactly("meanwhile");
    subscriber.assertNothing(timers);
    step(1);
    assertThat(subscriber.texts(1)).containsExactly("later");
  }

  @Test
  void aCancelThatRacesWithTheDueTimeEitherWinsOrIsTooLate() throws Exception {
    ExtentStore timers = machine.open(Kind.TIMER);
    Subscriber subscriber = new Subscriber(timers, StreamStart.FIRST);
    List<String> expected = new ArrayList<>();
    CompletableFuture<List<String>> delivered =
        CompletableFuture.supplyAsync(() -> untilEnd(subscriber));
    for (int i = 0; i < 300; i++) {
      Position timer = timers.put(in(1), bytes("timer " + i));
      CompletableFuture<Void> cancel = timers.cancelAsync(timer.address());
      if (i % 10 == 0) {
        timers.sync();
      }
      step(1);
      try {
        ExtentException.await(cancel);
      } catch (ExtentException e) {
        assertThat(e.code()).isEqualTo(ErrorCode.TOO_LATE);
        expected.add("timer " + i);
      }
    }
    timers.seal();
    assertThat(delivered.get()).isEqualTo(expected).hasSizeLessThan(300);
  }

  private static List<String> untilEnd(Subscriber subscriber) {
    List<String> texts = new ArrayList<>();
    try {
      while (subscriber.next(100) instanceof Delivery.Messages messages) {
        messages.page().messages().forEach(message -> texts.add(message.text()));
      }
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
    return texts;
  }

  @Test
  void aDeliveredTimerCannotBeCancelledAfterTheClockStepsBack() throws Exception {
    ExtentStore timers = machine.open(Kind.TIMER);
    Position timer = timers.put(in(0), bytes("x"));
    new Subscriber(timers, StreamStart.FIRST).take(1);
    step(-1000);
    refused(ErrorCode.TOO_LATE, () -> timers.cancel(timer.address()));
    new Subscriber(timers, StreamStart.FIRST).assertNothing(timers);
    assertThat(timers.purge(timer.address()).address()).isEqualTo(timer.address());
  }

  @Test
  void aCancelledTimersKeyIsNeverAssignedAgain() {
    Due due = Due.at(machine.clock.instant().plusSeconds(60));
    Position cancelled = machine.open(Kind.TIMER).put(due, bytes("a"));
    machine.open(Kind.TIMER).cancel(cancelled.address());
    machine.open(Kind.TIMER).put(in(90_000), bytes("beyond"));
    machine.close();
    assertThat(machine.open(Kind.TIMER).put(due, bytes("b")).key()).isEqualTo(cancelled.key() + 1);
  }

  @Test
  void anExtentWhoseTimersAreAllCancelledTakesNoMoreSpaceAsTimeGoesBy() {
    ExtentStore timers = machine.open(Kind.TIMER);
    Position first = timers.put(in(1000), bytes("x"));
    timers.cancel(first.address());
    for (int i = 0; i < 5000; i++) {
      step(10_000);
      timers.cancel(timers.put(in(1000), bytes("x")).address());
    }
    await()
        .atMost(Duration.ofSeconds(20))
        .until(() -> machine.disk.bytesUnder(Machine.ROOT.resolve("index")) < 16 << 10);
    machine.close();
    Due sameDue = Due.at(AssignedKeys.time(first.key()));
    assertThat(machine.open(Kind.TIMER).put(sameDue, bytes("y")).key()).isGreaterThan(first.key());
  }

  @Test
  void aClockThatJumpsAYearAndBackLosesAndRepeatsNothing() throws Exception {
    Logger logger = (Logger) LoggerFactory.getLogger("io.extentd.extent.commit.Housekeeper");
    ListAppender<ILoggingEvent> log = new ListAppender<>();
    log.list = new CopyOnWriteArrayList<>();
    log.start();
    logger.addAppender(log);
    logger.setAdditive(false);
    logger.setLevel(Level.WARN);
    ExtentStore busy = machine.open(Kind.TIMER);
    ExtentStore quiet = machine.store().open(ExtentId.named("quiet"), Kind.TIMER.options());
    ExtentStore events = machine.open(Kind.CHUNKY);
    Subscriber subscriber = new Subscriber(busy, StreamStart.FIRST);
    busy.put(in(1000), bytes("before"));
    quiet.put(in(1000), bytes("before"));

    machine.clock.step(YEAR);
    busy.put(in(0), bytes("during"));
    Position during = events.put(bytes("during"));
    assertThat(subscriber.texts(2)).containsExactly("before", "during");
    await().until(() -> log.list.toString().contains("stepped ahead"));
    machine.clock.step(YEAR.negated());
    await().until(() -> log.list.toString().contains("stepped back"));
    logger.detachAppender(log);

    assertThat(events.put(bytes("after")).key()).isEqualTo(during.key() + 1);
    busy.put(in(500), bytes("after"));
    quiet.put(in(500), bytes("after"));
    Subscriber unaffected = new Subscriber(quiet, StreamStart.FIRST);
    unaffected.assertNothing(quiet);
    step(1000);
    assertThat(unaffected.texts(2)).containsExactly("after", "before");
    machine.clock.step(YEAR);
    assertThat(subscriber.texts(1)).containsExactly("after");
    subscriber.assertNothing(busy);
  }

  @Test
  void overAMillionTimersAtOneInstantSpillAndComeInOrderOfArrival(@TempDir Path folder)
      throws Exception {
    int count = (1 << 20) + 1000;
    Instant due = machine.clock.instant().plusSeconds(1);
    try (StoreManager store = StoreManager.builder(folder).clock(machine.clock).open()) {
      ExtentStore timers = store.open(Kind.TIMER.id(), Kind.TIMER.options());
      for (int sent = 0; sent < count; ) {
        Batch batch = new Batch();
        for (; sent < count && batch.count() < 50_000; sent++) {
          batch.add(Due.at(due), ByteBuffer.allocate(4).putInt(sent).array());
        }
        timers.put(batch);
      }
      assertThat(timers.seekLast().key()).isEqualTo(AssignedKeys.firstAt(due.plusMillis(1)) + 999);
      step(1001);
      Subscriber subscriber = new Subscriber(timers, StreamStart.FIRST);
      int inOrder = 0;
      for (int received = 0; received < count; ) {
        MessageCursor timer = ((Delivery.Messages) subscriber.next(count)).page().cursor();
        for (; timer.next(); received++) {
          int arrival = Integer.reverseBytes(timer.buffer().getInt(timer.payloadOffset()));
          inOrder += arrival == received ? 1 : 0;
        }
      }
      assertThat(inOrder).isEqualTo(count);
    }
  }

  @Test
  void aTimerMayBeAHundredYearsAheadAndNoMore() {
    ExtentStore timers = machine.open(Kind.TIMER);
    Instant century = Instant.parse("2130-01-01T00:00:00Z");
    assertThat(AssignedKeys.time(timers.put(Due.at(century), bytes("x")).key())).isEqualTo(century);
    for (Due due : List.of(Due.at(century.plus(YEAR)), Due.at(Instant.MAX), in(Long.MAX_VALUE))) {
      Batch batch = new Batch().add(in(1), bytes("fine")).add(due, bytes("too far"));
      assertThat(refused(ErrorCode.INVALID_ARGUMENT, () -> timers.put(batch)).messageIndex())
          .hasValue(1);
    }
    assertThat(timers.info().messages()).isEqualTo(1);
  }
}
