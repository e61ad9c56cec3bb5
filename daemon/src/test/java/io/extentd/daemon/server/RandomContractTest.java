package io.extentd.daemon.server;

import static io.extentd.Position.INVALID_KEY;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.take;
import static io.extentd.daemon.server.Checks.texts;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.client.StreamEvent;
import java.time.Duration;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** The rules of random keys. */
@ParameterizedClass
@MethodSource("random")
class RandomContractTest extends Contract {
  RandomContractTest(Access access, Kind kind) {
    super(access, kind);
  }

  @Test
  void keysComeInAnyOrderAndAreReadInTheirOwn() {
    assertThat(put(30, 10)).map(Position::address).containsExactly(30L, 10L);
    put(20);

    assertThat(stored()).containsExactly("10", "20", "30");
  }

  @Test
  void keysAreUniqueWithinABatchAndCannotBeLeftOut() {
    Batch twice = new Batch().add(1, bytes("a")).add(1, bytes("b"));

    assertRefused(ErrorCode.DUPLICATE_KEY, () -> extent.put(twice));
    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> extent.put(bytes("no key")));
    assertThat(stored()).isEmpty();
  }

  @Test
  void aWatchHearsOfAKeyPutBehindAStreamAndTheStreamDoesNot() {
    Heard heard = listen();
    Function<Duration, StreamEvent> stream = stream(StreamStart.FIRST);
    put(20, 10);
    assertThat(texts(take(stream, 2))).containsExactly("10", "20");
    put(15, 30);
    extent.cancel(10);

    assertThat(texts(take(stream, 1))).containsExactly("30");
    heard.await(new Position(10, INVALID_KEY));
    assertThat(heard.positions).map(Position::key).hasSize(5).contains(20L, 10L, 15L, 30L);
  }
}
