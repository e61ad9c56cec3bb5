package io.extentd.daemon.server;

import static io.extentd.ExtentException.await;
import static io.extentd.Position.INVALID_KEY;
import static io.extentd.daemon.server.Checks.PATIENCE;
import static io.extentd.daemon.server.Checks.assertFails;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.numbers;
import static io.extentd.daemon.server.Checks.take;
import static io.extentd.daemon.server.Checks.texts;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.StreamStart;
import io.extentd.client.StreamEvent;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Streams and listeners. */
@ParameterizedClass
@MethodSource("keyed")
class SubscriptionContractTest extends Contract {
  SubscriptionContractTest(Access access, Kind kind) {
    super(access, kind);
  }

  @Test
  void aStreamJoinsBacklogAndLiveWithNoGapAndNoRepeat() {
    put(LongStream.range(0, 500).toArray());
    CompletableFuture<Void> writer =
        CompletableFuture.runAsync(
            () -> {
              for (long key = 500; key < 1000; key += 10) {
                put(LongStream.range(key, key + 10).toArray());
              }
            });

    assertThat(texts(take(stream(StreamStart.FIRST), 1000))).isEqualTo(numbers(0, 1000));
    await(writer);
  }

  @Test
  void aStreamStartsAtAnAddressAKeyOrTheEnd() {
    Positions at = put(10, 20, 30);
    Function<Duration, StreamEvent> fromAddress = stream(StreamStart.address(at.address(1)));
    Function<Duration, StreamEvent> fromKey = stream(StreamStart.key(25));
    Function<Duration, StreamEvent> fromLaterKey = stream(StreamStart.key(45));
    Function<Duration, StreamEvent> fromEnd = stream(StreamStart.END);
    put(40, 50);

    assertThat(texts(take(fromAddress, 4))).containsExactly("20", "30", "40", "50");
    assertThat(texts(take(fromKey, 3))).containsExactly("30", "40", "50");
    assertThat(texts(take(fromLaterKey, 1))).containsExactly("50");
    assertThat(texts(take(fromEnd, 2))).containsExactly("40", "50");
  }

  @Test
  void aStreamIsToldWhenAPurgeHasOvertakenIt() {
    Positions at = put(10, 20, 30);
    extent.purge(at.address(1));
    Function<Duration, StreamEvent> behind = stream(StreamStart.address(at.address(0)));

    assertThat(behind.apply(PATIENCE)).isEqualTo(new StreamEvent.Overtaken(at.address(1)));
    assertThat(texts(take(behind, 1))).containsExactly("30");
    assertThat(texts(take(stream(StreamStart.FIRST), 1))).containsExactly("30");
  }

  @Test
  void aStreamEndsAfterASealedExtentsLastMessage() {
    Function<Duration, StreamEvent> stream = stream(StreamStart.FIRST);
    put(1, 2);
    assertThat(take(stream, 2)).hasSize(2);
    assertThat(stream.apply(Duration.ZERO)).isEqualTo(new StreamEvent.Idle());
    put(3);
    extent.seal();

    assertThat(texts(take(stream, 1))).containsExactly("3");
    assertThat(stream.apply(PATIENCE)).isEqualTo(new StreamEvent.End());
    assertThat(stream.apply(PATIENCE)).isEqualTo(new StreamEvent.End());
  }

  @Test
  void aListenerHearsOfAPurgeAndADeleteWhichEndsEverySubscription() {
    Heard heard = listen();
    Positions at = put(10, 20);
    heard.await(at.get(1));
    Function<Duration, StreamEvent> stream = stream(StreamStart.END);
    extent.purge(at.address(0));
    extent.delete();

    assertFails(ErrorCode.DELETED, heard.end);
    assertThat(heard.positions).endsWith(new Position(at.address(0), INVALID_KEY), Position.NONE);
    assertRefused(ErrorCode.DELETED, () -> stream.apply(PATIENCE));
  }

  @Test
  void closingAHandleEndsItsStreams() {
    Function<Duration, StreamEvent> stream = stream(StreamStart.FIRST);
    CompletableFuture<StreamEvent> poll =
        CompletableFuture.supplyAsync(() -> stream.apply(PATIENCE));
    extent.close();

    assertFails(ErrorCode.CLOSED, poll);
  }
}
