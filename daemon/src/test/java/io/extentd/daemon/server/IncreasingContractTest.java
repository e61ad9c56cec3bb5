package io.extentd.daemon.server;

import static io.extentd.Position.EOX;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.AssignedKeys;
import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.extent.Kind;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** The rules of increasing keys. */
@ParameterizedClass
@MethodSource("increasing")
class IncreasingContractTest extends Contract {
  IncreasingContractTest(Access access, Kind kind) {
    super(access, kind);
  }

  @Test
  void aNewKeyMustBeAboveEveryOther() {
    put(10, 20);

    assertRefused(ErrorCode.KEY_ORDER, () -> put(15));
    assertThat(assertRefused(ErrorCode.KEY_ORDER, () -> put(30, 25)).messageIndex()).hasValue(1);
    assertThat(stored()).containsExactly("10", "20");
  }

  @Test
  void assignedKeysHoldTheTimeSoThatASeekByTimeIsASeekByKey() {
    Positions early = extent.put(new Batch().add(bytes("a")).add(bytes("b")));
    host.step(Duration.ofSeconds(2));
    Position late = extent.put(bytes("c"));

    long firstKey = TestDaemon.START.toEpochMilli() << 20;
    assertThat(early).map(Position::key).containsExactly(firstKey, firstKey + 1);
    assertThat(AssignedKeys.time(late.key())).isEqualTo(host.now());
    assertThat(extent.seekCeiling(AssignedKeys.firstAt(TestDaemon.START.plusSeconds(1))))
        .isEqualTo(late);
  }

  @Test
  void aFullMillisecondSpillsIntoTheNext() {
    long millis = host.now().toEpochMilli();
    put(AssignedKeys.lastAt(millis) - 1);

    assertThat(extent.put(new Batch().add(bytes("a")).add(bytes("b"))))
        .map(Position::key)
        .containsExactly(AssignedKeys.lastAt(millis), AssignedKeys.firstAt(millis + 1));
  }

  @Test
  void noKeyIsAssignedTwiceWhateverTheClockDoes() {
    Position first = extent.put(bytes("a"));
    extent.purge(EOX);
    host.step(Duration.ofDays(-365));
    restart();

    assertThat(extent.put(bytes("b")).key()).isGreaterThan(first.key());
  }

  @Test
  void aListenerHearsTheHighWaterMark() {
    Heard heard = listen();
    Positions first = put(1, 2, 3);
    Positions second = put(4, 5);

    heard.await(second.get(1));
    assertThat(heard.positions).isSubsetOf(first.get(2), second.get(1)).doesNotHaveDuplicates();
  }
}
