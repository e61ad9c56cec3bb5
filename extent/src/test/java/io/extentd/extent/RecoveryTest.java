package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static io.extentd.extent.Machine.texts;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.extentd.ErrorCode;
import io.extentd.extent.io.SimulatedDisk.Call;
import io.extentd.extent.settings.Settings;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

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

  @Test
  void aReplayIntoAPurgedChunkIsNotTakenForDamage() {
    machine.settings = Settings.of(Map.of("chunky.chunksize", "4MiB", "disk.reserve", 0));
    ExtentStore extent = machine.open(Kind.CHUNKY);
    // The journal has no copy of a bulk put, so the replay makes this chunk without its start.
    extent.put(new byte[200 << 10]);
    for (int i = 0; i < 100; i++) {
      extent.put(new byte[1000]);
    }
    extent.purge(99);
    await().until(() -> machine.files("chunks", ".chunk").size() == 1);
    machine.kill();
    letTheBackgroundDeleteFirst();

    Logger logger = (Logger) LoggerFactory.getLogger("io.extentd.extent.chunky");
    ListAppender<ILoggingEvent> warnings = new ListAppender<>();
    warnings.start();
    logger.addAppender(warnings);
    logger.setLevel(Level.WARN);
    try {
      assertThat(texts(machine.open(Kind.CHUNKY))).hasSize(1);
      machine.close();
    } finally {
      logger.setLevel(null);
      logger.detachAppender(warnings);
    }
    assertThat(warnings.list).isEmpty();
  }

  private void letTheBackgroundDeleteFirst() {
    Thread starter = Thread.currentThread();
    AtomicBoolean deleting = new AtomicBoolean();
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.DELETE && path.toString().endsWith(".chunk")) {
            deleting.compareAndSet(false, !starter.equals(Thread.currentThread()));
            await().untilTrue(deleting);
          }
        });
  }
}
