package io.extentd.bench.soak;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.AssignedKeys;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.bench.soak.Receipt.Content;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.ToDoubleBiFunction;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The soak's checks fail when they should. */
class SoakChecksTest {
  private static final long LATE_MILLIS = 1000;

  private final Ledger ledger = new Ledger("jobs", KeyPattern.TIMER);

  @BeforeEach
  void acknowledgeThreeTimers() {
    for (long due : new long[] {30, 10, 20}) {
      ledger.acknowledged(receipt(due));
    }
  }

  @Test
  void whatWasAcknowledgedPasses() {
    ledger.cancelled(receipt(20));
    for (long due : new long[] {10, 30}) {
      ledger.delivered(message(due), due);
      ledger.audited(message(due));
    }
    ledger.auditedAllBelow(Position.EOX);
    assertThat(ledger.before(Long.MAX_VALUE)).isEmpty();
  }

  @Test
  void aLossIsCaughtInTheMiddleAndAtTheEnd() {
    assertThatThrownBy(() -> ledger.delivered(message(20), LATE_MILLIS))
        .hasMessageContaining("is lost");
    ledger.audited(message(10));
    ledger.audited(message(20));
    assertThatThrownBy(() -> ledger.auditedAllBelow(Position.EOX)).hasMessageContaining("is lost");
  }

  @Test
  void aDoubleIsCaughtAtItsOwnAddressAndAtAnother() {
    ledger.delivered(message(10), LATE_MILLIS);
    assertThatThrownBy(() -> ledger.delivered(message(10), LATE_MILLIS))
        .hasMessageContaining("came again");
    assertThatThrownBy(() -> ledger.delivered(message(15), LATE_MILLIS))
        .hasMessageContaining("never acknowledged");
    assertThatThrownBy(() -> ledger.acknowledged(receipt(20))).hasMessageContaining("two messages");
  }

  @Test
  void anEarlyTimerWrongBytesAndACancelledMessageAreCaught() {
    assertThatThrownBy(() -> ledger.delivered(message(10), 9)).hasMessageContaining("1 ms early");
    Message changed = message(10);
    changed.payload()[0]++;
    assertThatThrownBy(() -> ledger.audited(changed)).hasMessageContaining("other bytes");
    ledger.cancelled(receipt(10));
    assertThatThrownBy(() -> ledger.audited(message(10))).hasMessageContaining("was cancelled");
  }

  @Test
  void putsThatSwapPlacesAreCaught() {
    Ledger log = new Ledger("log", KeyPattern.INCREASING);
    log.acknowledged(receipt(20));
    assertThatThrownBy(() -> log.acknowledged(receipt(10))).hasMessageContaining("out of order");
  }

  @Test
  void aSawtoothIsLevel() {
    assertThat(levels(Gauge.DISK, (phase, sample) -> 100 + 40 * (sample % 7)).grown()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aLeakIsCaughtWhetherKillsEndItOrCauseIt(Gauge gauge) {
    assertThat(levels(gauge, (phase, sample) -> phase == Phase.LAST ? 0 : sample).grown())
        .containsExactly(gauge);
    assertThat(levels(gauge, (phase, sample) -> phase == Phase.LAST ? 150 : 100).grown())
        .containsExactly(gauge);
  }

  private static Levels levels(Gauge moving, ToDoubleBiFunction<Phase, Integer> reading) {
    Levels levels = new Levels();
    int sample = 0;
    for (Phase phase : Phase.values()) {
      for (int i = 0; i < 50; i++) {
        Map<Gauge, Double> readings = new EnumMap<>(Gauge.class);
        for (Gauge gauge : Gauge.values()) {
          readings.put(gauge, gauge == moving ? reading.applyAsDouble(phase, sample++) : 100);
        }
        levels.add(phase, readings);
      }
    }
    return levels;
  }

  private static Receipt receipt(long dueMillis) {
    long key = AssignedKeys.firstAt(dueMillis);
    return new Receipt(new Position(key, key), new Content(dueMillis, 8));
  }

  private static Message message(long dueMillis) {
    Receipt receipt = receipt(dueMillis);
    return new Message(receipt.address(), receipt.position().key(), receipt.content().payload());
  }
}
