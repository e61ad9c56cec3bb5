package io.extentd.daemon.server;

import static io.extentd.Position.EOX;
import static io.extentd.daemon.server.Checks.GLANCE;
import static io.extentd.daemon.server.Checks.PATIENCE;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.readAll;
import static io.extentd.daemon.server.Checks.soon;
import static io.extentd.daemon.server.Checks.take;
import static io.extentd.daemon.server.Checks.texts;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.AssignedKeys;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.Purged;
import io.extentd.Retention;
import io.extentd.StreamStart;
import io.extentd.client.StreamEvent;
import io.extentd.extent.Kind;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Timers, by a clock that moves only when the test steps it. */
@ParameterizedClass
@MethodSource("timers")
class TimerContractTest extends Contract {
  private static final Duration HOUR = Duration.ofHours(1);

  TimerContractTest(Access access, Kind kind) {
    super(access, kind);
  }

  private Position timer(long delayMillis, String text) {
    return extent.put(Due.after(Duration.ofMillis(delayMillis)), bytes(text));
  }

  private static void assertQuiet(Function<Duration, StreamEvent> stream) {
    assertThat(stream.apply(GLANCE)).isEqualTo(new StreamEvent.Idle());
  }

  @Test
  void theKeyIsTheDueTimeAndReadsSeeTimersThatAreNotDue() {
    Heard heard = listen();
    Instant farOff = host.now().plus(Duration.ofDays(36_500));
    Position at = extent.put(Due.at(farOff), bytes("at"));
    Position after = extent.put(Due.after(HOUR), bytes("after"));

    assertThat(AssignedKeys.time(at.key())).isEqualTo(farOff);
    assertThat(AssignedKeys.time(after.key())).isEqualTo(host.now().plus(HOUR));
    assertThat(at.address()).isEqualTo(at.key());
    assertThat(stored()).containsExactly("after", "at");
    assertThat(extent.seekLast()).isEqualTo(at);
    heard.await(after);
    assertThat(heard.positions).containsExactly(at, after);
  }

  @Test
  void aKeyOrADueTimeBeyondAHundredYearsIsRefused() {
    Due tooLate = Due.after(Duration.ofDays(37_000));

    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> extent.put(tooLate, bytes("late")));
    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> put(1));
    assertThat(stored()).isEmpty();
  }

  @Test
  void timersAreNeverEarlyAndComeInOrderOfDueTimeThenArrival() {
    Function<Duration, StreamEvent> stream = stream(StreamStart.FIRST);
    timer(3, "d");
    timer(2, "b");
    timer(1, "a");
    timer(2, "c");

    assertQuiet(stream);
    host.step(Duration.ofMillis(2));
    assertThat(texts(take(stream, 3))).containsExactly("a", "b", "c");
    assertQuiet(stream);
    host.step(Duration.ofMillis(1));
    assertThat(texts(take(stream, 1))).containsExactly("d");
  }

  @Test
  void aTimerThatIsDueAlreadyGoesBehindEverythingReleased() {
    Function<Duration, StreamEvent> stream = stream(StreamStart.FIRST);
    extent.put(bytes("now"));
    assertThat(texts(take(stream, 1))).containsExactly("now");

    extent.put(Due.at(Instant.EPOCH), bytes("long ago"));
    assertThat(texts(take(stream, 1))).containsExactly("long ago");
  }

  @Test
  void aRestartKeepsDueTimesAndReleasesWhatFellDue() {
    extent.put(Due.after(HOUR), bytes("fell due"));
    Position pending = extent.put(Due.after(HOUR.multipliedBy(2)), bytes("pending"));
    host.step(HOUR);
    restart();

    Function<Duration, StreamEvent> stream = stream(StreamStart.FIRST);
    assertThat(texts(take(stream, 1))).containsExactly("fell due");
    assertQuiet(stream);
    assertThat(extent.seekLast()).isEqualTo(pending);
  }

  @Test
  void aClockThatStepsEitherWayLosesAndRepeatsNothing() {
    Function<Duration, StreamEvent> stream = stream(StreamStart.FIRST);
    timer(5, "before");
    host.step(Duration.ofDays(365));
    assertThat(texts(take(stream, 1))).containsExactly("before");

    host.step(Duration.ofDays(-365));
    timer(0, "after");
    host.step(Duration.ofDays(366));
    assertThat(texts(take(stream, 1))).containsExactly("after");
    assertQuiet(stream);
  }

  @Test
  void aCancelSucceedsOnlyBeforeTheDueTime() {
    Function<Duration, StreamEvent> stream = stream(StreamStart.FIRST);
    Position cancelled = timer(5, "cancelled");
    Position kept = timer(5, "kept");
    host.step(Duration.ofMillis(4));
    extent.cancel(cancelled.address());
    host.step(Duration.ofMillis(1));

    assertRefused(ErrorCode.TOO_LATE, () -> extent.cancel(kept.address()));
    assertThat(texts(take(stream, 1))).containsExactly("kept");
  }

  @Test
  void aCancelledTimersKeyIsNeverAssignedAgain() {
    Position cancelled = timer(5, "first");
    extent.cancel(cancelled.address());
    restart();

    assertThat(timer(5, "second")).isNotEqualTo(cancelled);
  }

  @Test
  void rescheduleMovesATimerOrChangesNothing() {
    Function<Duration, StreamEvent> stream = stream(StreamStart.FIRST);
    Position old = extent.put(Due.after(HOUR), bytes("job"));
    Due tooFar = Due.after(Duration.ofDays(37_000));
    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> extent.reschedule(old.address(), tooFar));

    Position moved = extent.reschedule(old.address(), Due.after(Duration.ofMillis(3)));
    assertThat(readAll(extent))
        .containsExactly(new Message(moved.key(), moved.key(), bytes("job")));
    host.step(Duration.ofMillis(3));
    assertThat(take(stream, 1)).map(Message::position).containsExactly(moved);
    assertRefused(ErrorCode.TOO_LATE, () -> extent.reschedule(moved.address(), Due.after(HOUR)));
    assertRefused(ErrorCode.NOT_FOUND, () -> extent.reschedule(old.address(), Due.after(HOUR)));
  }

  @Test
  void neitherPurgeNorRetentionRemovesATimerThatIsNotDue() {
    Position due = timer(0, "due");
    Position pending = extent.put(Due.after(HOUR), bytes("pending"));
    assertThat(extent.purge(EOX)).isEqualTo(new Purged(due.address(), pending));

    timer(1, "old");
    host.step(Duration.ofMinutes(1));
    extent.retain(Retention.KEEP_ALL.withMaxAge(Duration.ofSeconds(1)).withMaxBytes(1));
    soon().untilAsserted(() -> assertThat(stored()).containsExactly("pending"));
  }

  @Test
  void aSealedExtentsStreamEndsOnlyAfterItsLastTimer() {
    timer(0, "due");
    timer(5, "pending");
    extent.seal();
    Function<Duration, StreamEvent> stream = stream(StreamStart.END);

    assertQuiet(stream);
    host.step(Duration.ofMillis(5));
    assertThat(texts(take(stream, 1))).containsExactly("pending");
    assertThat(stream.apply(PATIENCE)).isEqualTo(new StreamEvent.End());
  }
}
