package io.extentd.daemon.server;

import static io.extentd.Position.EOX;
import static io.extentd.Position.INVALID_ADDRESS;
import static io.extentd.Position.INVALID_KEY;
import static io.extentd.Position.MAX_KEY;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.readAll;
import static io.extentd.daemon.server.Checks.texts;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.Fetched;
import io.extentd.Message;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Gets and seeks. */
@ParameterizedClass
@MethodSource("keyed")
class ReadContractTest extends Contract {
  ReadContractTest(Access access, Kind kind) {
    super(access, kind);
  }

  @Test
  void anEmptyExtentHasNothingToFind() {
    assertThat(extent.seekFirst()).isEqualTo(new Position(EOX, INVALID_KEY));
    assertThat(extent.seekLast()).isEqualTo(new Position(Position.MIN_ADDRESS, INVALID_KEY));
    assertThat(extent.next(0)).isEqualTo(Position.NONE);
    assertThat(extent.getMany(0, 10, EOX).count()).isZero();
    assertThat(extent.getMany(0, 10, EOX).next()).isEqualTo(Position.NONE);
    assertRefused(ErrorCode.NOT_FOUND, () -> extent.get(0));
  }

  @Test
  void getGivesTheMessageAndTheNextPosition() {
    Positions at = put(10, 20);

    assertThat(extent.get(at.address(0)))
        .isEqualTo(new Fetched(new Message(at.address(0), 10, bytes("10")), at.get(1)));
    assertThat(extent.get(at.address(1)).next()).isEqualTo(Position.NONE);
    assertThat(extent.getKey(at.address(1))).isEqualTo(20);
    for (long missing : new long[] {15, 21, EOX, INVALID_ADDRESS}) {
      assertRefused(ErrorCode.NOT_FOUND, () -> extent.get(missing));
      assertRefused(ErrorCode.NOT_FOUND, () -> extent.getKey(missing));
    }
  }

  @Test
  void getManyStopsAtTheCountTheBoundOrTheEnd() {
    Positions at = put(10, 20, 30, 40);

    assertPage(extent.getMany(0, 2, EOX), at.get(2), "10", "20");
    assertPage(extent.getMany(at.address(1), 10, at.address(3)), at.get(3), "20", "30");
    assertPage(extent.getMany(at.address(1) + 1, 10, EOX), Position.NONE, "30", "40");
    assertThat(extent.getMany(at.address(1), 10, at.address(1)).count()).isZero();
    assertThat(extent.getMany(at.address(2), 10, at.address(1)).count()).isZero();
    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> extent.getMany(0, 0, EOX));
    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> extent.getMany(0, -1, EOX));
  }

  private static void assertPage(Page page, Position next, String... texts) {
    assertThat(texts(page.messages())).containsExactly(texts);
    assertThat(page.count()).isEqualTo(texts.length);
    assertThat(page.lastAddress()).isEqualTo(page.messages().get(texts.length - 1).address());
    assertThat(page.next()).isEqualTo(next);
  }

  @Test
  void getManyKeepsToItsBudgetButOneMessageAlwaysFits() {
    Batch batch = new Batch();
    IntStream.range(0, 20).forEach(key -> batch.add(key, new byte[1000]));
    Positions at = extent.put(batch);

    Page page = extent.getMany(0, 100, EOX, 5000);
    assertThat(page.batches().remaining()).isBetween(1000, 5000);
    assertThat(page.next()).isEqualTo(at.get(page.count()));
    assertThat(extent.getMany(0, 100, EOX, 1).count()).isOne();
  }

  @Test
  void seeksFindTheNearestKeyOnEitherSide() {
    Positions at = put(10, 20, 30);

    assertThat(LongStream.of(0, 10, 11, 30, 31).mapToObj(extent::seekCeiling))
        .containsExactly(at.get(0), at.get(0), at.get(1), at.get(2), Position.NONE);
    assertThat(LongStream.of(9, 10, 19, 30, 31).mapToObj(extent::seekFloor))
        .containsExactly(Position.NONE_BELOW, at.get(0), at.get(0), at.get(2), at.get(2));
    assertThat(LongStream.of(at.address(0), at.address(2) - 1, at.address(2), EOX, -1))
        .map(extent::next)
        .containsExactly(at.get(1), at.get(2), Position.NONE, Position.NONE, Position.NONE);
    assertThat(extent.seekFirst()).isEqualTo(at.get(0));
    assertThat(extent.seekLast()).isEqualTo(at.get(2));
  }

  @Test
  void keysAndAddressesCompareUnsigned() {
    Positions at = put(0, Long.MAX_VALUE, Long.MIN_VALUE, MAX_KEY);
    restart();

    assertThat(readAll(extent)).map(Message::position).isEqualTo(at);
    assertThat(extent.seekFloor(0)).isEqualTo(at.get(0));
    assertThat(extent.next(at.address(1))).isEqualTo(at.get(2));
    assertThat(extent.seekCeiling(Long.MIN_VALUE + 1)).isEqualTo(at.get(3));
    assertThat(extent.seekFloor(MAX_KEY - 1)).isEqualTo(at.get(2));
    assertThat(extent.seekFloor(INVALID_KEY)).isEqualTo(at.get(3));
    assertThat(extent.seekCeiling(EOX)).isEqualTo(Position.NONE);
    assertThat(extent.get(at.address(3)).next()).isEqualTo(Position.NONE);
    assertThat(extent.purge(at.address(2))).isEqualTo(new Purged(at.address(2), at.get(3)));
  }
}
