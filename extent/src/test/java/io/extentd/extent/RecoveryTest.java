package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static io.extentd.extent.Machine.texts;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Particular crashes, and the start after each. The simulation tries all kinds at random. */
class RecoveryTest {
  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  @Test
  void aDataFolderThatAKilledProcessMadeIsSyncedByTheNext() {
    for (int seed = 0; seed < 8; seed++) {
      try (Machine fresh = new Machine()) {
        fresh.disk.cutPowerAfter(1);
        refused(ErrorCode.IO_ERROR, fresh::store);
        fresh.kill();
        assertThat(fresh.disk.exists(Machine.ROOT)).isTrue();

        fresh.open(Kind.CHUNKY).put(bytes("acknowledged"));
        fresh.cutPower(new Random(seed * 7919L));

        assertThat(texts(fresh.open(Kind.CHUNKY))).containsExactly("acknowledged");
      }
    }
  }
}
