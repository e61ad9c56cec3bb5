package io.extentd.daemon.server;

import static io.extentd.ExtentException.await;
import static io.extentd.daemon.server.Checks.assertFails;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.numbers;
import static io.extentd.daemon.server.Checks.readAll;
import static io.extentd.daemon.server.Checks.texts;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Retention;
import io.extentd.extent.Kind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Opening, listing, sealing, deleting and closing. */
@ParameterizedClass
@MethodSource("keyed")
class ExtentsContractTest extends Contract {
  ExtentsContractTest(Access access, Kind kind) {
    super(access, kind);
  }

  @Test
  void openCreatesAnExtentUnlessToldToFail() {
    ExtentId other = ExtentId.of("other");
    assertRefused(ErrorCode.NOT_FOUND, () -> extents.open(other, OpenOptions.existing()));
    assertRefused(
        ErrorCode.NOT_FOUND, () -> extents.open(other, kind.options().withFailIfNotExist()));
    assertRefused(ErrorCode.NOT_FOUND, () -> extents.info(other));

    assertThat(extents.open(other, kind.options()).pattern()).isEqualTo(kind.pattern);
    restart();
    assertThat(extents.info(other).engine()).isEqualTo(kind.engine);
  }

  @Test
  void anotherPatternOrEngineIsAMismatch() {
    assertRefused(ErrorCode.PATTERN_MISMATCH, () -> extents.open(ORDERS, TIMER));
    Engine other = kind.engine == Engine.CHUNKY ? Engine.ROCKSTOR : Engine.CHUNKY;
    assertRefused(
        ErrorCode.PATTERN_MISMATCH, () -> extents.open(ORDERS, INCREASING.withEngine(other)));
    assertRefused(
        ErrorCode.INVALID_ARGUMENT,
        () -> extents.open(ExtentId.of("new"), RANDOM.withEngine(Engine.CHUNKY)));
  }

  @Test
  void anyNameAndItsUuidLeadToOneExtentAndToNoPath() {
    for (String name : List.of("../../escape", "é".repeat(127) + "!", "a\u0000b\n")) {
      ExtentId id = ExtentId.of(name);
      Position position = extents.open(id, kind.options()).put(1, bytes(name));

      Extent byUuid = extents.open(ExtentId.of(id.uuid().toString()), OpenOptions.existing());
      assertThat(byUuid.get(position.address()).message().text()).isEqualTo(name);
      assertThat(byUuid.info().id().name()).contains(name);
    }
    assertThat(host.stores().stream().flatMap(store -> Checks.filesIn(store.toFile())))
        .isNotEmpty()
        .noneMatch(file -> file.toString().contains("escape"));
  }

  @Test
  void listPagesThroughTheExtentsInOrder() {
    List<ExtentId> ids = new ArrayList<>(List.of(ORDERS));
    for (long high : new long[] {0, 1, Long.MIN_VALUE, -1}) {
      ids.add(extents.open(ExtentId.of(new UUID(high, 0)), kind.options()).id());
    }
    Collections.sort(ids);

    assertThat(extents.list(null, 3)).map(ExtentInfo::id).isEqualTo(ids.subList(0, 3));
    assertThat(extents.list(ids.get(2), 3)).map(ExtentInfo::id).isEqualTo(ids.subList(3, 5));
    assertThat(extents.list(ids.get(4), 3)).isEmpty();
    assertThat(extents.list(null, Integer.MAX_VALUE)).contains(extent.info()).hasSize(5);
    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> extents.list(null, 0));
    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> extents.list(null, -1));
  }

  @Test
  void infoDescribesWhatIsStored() {
    ExtentInfo empty = extent.info();
    assertThat(empty.messages()).isZero();
    assertThat(empty.first()).isEqualTo(Position.NONE);
    assertThat(empty.last()).isEqualTo(Position.NONE_BELOW);

    host.step(Duration.ofSeconds(5));
    Positions positions = put(10, 20, 30);
    ExtentInfo info = extents.info(ORDERS);
    assertThat(info.bytes()).isGreaterThan(empty.bytes());
    assertThat(info)
        .isEqualTo(extent.info())
        .isEqualTo(
            new ExtentInfo(
                ORDERS,
                empty.serial(),
                kind.pattern,
                kind.engine,
                3,
                info.bytes(),
                host.now().toEpochMilli() * 1_000_000,
                positions.get(0),
                positions.get(2),
                false,
                Retention.KEEP_ALL));
  }

  @Test
  void handlesAreCountedAndAClosedOneRefusesEverything() {
    Extent second = extents.open(ORDERS, OpenOptions.existing());
    CompletableFuture<Position> underWay = second.putAsync(1, bytes("1"));
    second.close();
    second.close();

    await(underWay);
    assertRefused(ErrorCode.CLOSED, () -> second.put(2, bytes("2")));
    assertRefused(ErrorCode.CLOSED, second::seekFirst);
    assertRefused(ErrorCode.CLOSED, second::seal);
    put(3);
    assertThat(stored()).containsExactly("1", "3");
  }

  @Test
  void closingCompletesTheChangesUnderWay() {
    List<CompletableFuture<Position>> puts = new ArrayList<>();
    for (int key = 0; key < 200; key++) {
      puts.add(extent.putAsync(key, bytes("" + key)));
    }
    extents.close();

    assertThat(puts).allSatisfy(put -> assertThat(put).isCompleted());
    assertRefused(ErrorCode.CLOSED, () -> extents.open(ORDERS, kind.options()));
    restart();
    assertThat(stored()).isEqualTo(numbers(0, 200));
  }

  @Test
  void sealRefusesLaterPutsForGoodAndNoEarlierOne() {
    CompletableFuture<Position> before = extent.putAsync(1, bytes("1"));
    CompletableFuture<Void> seal = extent.sealAsync();
    CompletableFuture<Position> after = extent.putAsync(2, bytes("2"));

    await(before);
    await(seal);
    assertFails(ErrorCode.SEALED, after);
    restart();
    extent.seal();
    assertRefused(ErrorCode.SEALED, () -> put(3));
    assertThat(extent.info().sealed()).isTrue();
    assertThat(stored()).containsExactly("1");
  }

  @Test
  void aDeletedExtentIsGoneButReadableThroughOpenHandles() {
    put(1, 2);
    extent.delete();

    assertThat(extents.list(null, 10)).isEmpty();
    assertRefused(ErrorCode.NOT_FOUND, () -> extents.open(ORDERS, OpenOptions.existing()));
    assertRefused(ErrorCode.NOT_FOUND, () -> put(3));
    assertThat(stored()).containsExactly("1", "2");
    restart();
    assertRefused(ErrorCode.NOT_FOUND, () -> extents.info(ORDERS));
  }

  @Test
  void aRecreatedExtentSharesNothingWithTheDeletedOne() {
    long serial = extent.info().serial();
    put(5);
    extent.delete();

    Extent recreated = extents.open(ORDERS, kind.options());
    recreated.put(1, bytes("new"));
    assertThat(recreated.info().serial()).isNotEqualTo(serial);
    assertThat(texts(readAll(recreated))).containsExactly("new");
    assertThat(stored()).containsExactly("5");
  }
}
