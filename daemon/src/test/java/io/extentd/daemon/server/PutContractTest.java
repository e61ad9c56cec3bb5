package io.extentd.daemon.server;

import static io.extentd.ExtentException.await;
import static io.extentd.Position.EOX;
import static io.extentd.Position.INVALID_KEY;
import static io.extentd.daemon.server.Checks.assertFails;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.numbers;
import static io.extentd.daemon.server.Checks.readAll;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.Positions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** What holds for puts under every key pattern that takes keys. */
@ParameterizedClass
@MethodSource("keyed")
class PutContractTest extends Contract {
  PutContractTest(Access access, Kind kind) {
    super(access, kind);
  }

  @Test
  void addressesCountUpInChunkyAndAreTheKeysInRockstor() {
    List<Position> positions = new ArrayList<>(put(10, 20));
    positions.add(extent.put(35, bytes("35")));

    assertThat(positions).map(Position::key).containsExactly(10L, 20L, 35L);
    assertThat(positions)
        .map(Position::address)
        .isEqualTo(kind == Kind.CHUNKY ? List.of(0L, 1L, 2L) : List.of(10L, 20L, 35L));
    restart();
    assertThat(readAll(extent)).map(Message::position).isEqualTo(positions);
  }

  @Test
  void payloadsAreOpaqueFromEmptyToEightMebibytes() {
    byte[] largest = new byte[8 << 20];
    new Random(1).nextBytes(largest);
    Position empty = extent.put(1, new byte[0]);
    Position large = extent.put(2, largest);

    assertThat(extent.get(empty.address()).message().payload()).isEmpty();
    assertThat(Arrays.mismatch(extent.get(large.address()).message().payload(), largest))
        .isEqualTo(-1);
    assertRefused(ErrorCode.TOO_LARGE, () -> extent.put(3, new byte[largest.length + 1]));
    assertRefused(
        ErrorCode.TOO_LARGE, () -> extent.put(new Batch().add(3, largest).add(4, largest)));
    assertThat(extent.info().messages()).isEqualTo(2);
  }

  @Test
  void aRefusedBatchStoresNothingAndNamesItsMessage() {
    for (long reserved : new long[] {EOX, INVALID_KEY}) {
      assertThat(assertRefused(ErrorCode.RESERVED_KEY, () -> put(1, 2, reserved)).messageIndex())
          .hasValue(2);
    }
    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> extent.put(new Batch()));
    assertRefused(
        ErrorCode.PATTERN_MISMATCH, () -> extent.put(Due.after(Duration.ZERO), bytes("timer")));

    assertThat(stored()).isEmpty();
    assertThat(put(1, 2)).hasSize(2);
  }

  @Test
  void nothingIsOverwritten() {
    Positions first = put(1, 2, 3);

    assertThat(put(1, 2, 3)).isEqualTo(first);
    assertThat(put(3, 4).get(0)).isEqualTo(first.get(2));
    restart();
    assertThat(extent.put(2, bytes("2"))).isEqualTo(first.get(1));
    assertRefused(ErrorCode.DUPLICATE_KEY, () -> extent.put(2, bytes("other")));
    assertThat(stored()).containsExactly("1", "2", "3", "4");
  }

  @Test
  void syncMakesBufferedPutsDurableAndVisible() {
    Positions positions = extent.put(new Batch().add(1, bytes("1")), Ack.BUFFERED);
    extent.putAsync(new Batch().add(2, bytes("2")), Ack.BUFFERED);
    extent.sync();

    assertThat(extent.seekFirst()).isEqualTo(positions.get(0));
    assertThat(stored()).containsExactly("1", "2");
  }

  @Test
  void oneBadPutAmongManyFailsAlone() {
    put(0);
    List<CompletableFuture<Position>> good = new ArrayList<>();
    List<CompletableFuture<Position>> bad = new ArrayList<>();
    for (int key = 1; key < 300; key++) {
      good.add(extent.putAsync(key, bytes("" + key)));
      if (key % 50 == 0) {
        bad.add(extent.putAsync(key - 1, bytes("other")));
      }
    }
    extent.seal();

    assertThat(good).map(put -> "" + await(put).key()).isEqualTo(numbers(1, 300));
    bad.forEach(put -> assertFails(ErrorCode.DUPLICATE_KEY, put));
    assertThat(stored()).isEqualTo(numbers(0, 300));
  }
}
