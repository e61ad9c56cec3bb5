package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static io.extentd.extent.Machine.texts;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.Position;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.SimulatedDisk.Call;
import io.extentd.extent.settings.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Small puts wait in memory to share a write to their chunk, and nobody can tell. */
class ChunkTailsTest {
  private final Machine machine = new Machine();
  private final List<String> stored = new ArrayList<>();

  @BeforeEach
  void putOffCheckpoints() {
    machine.settings = Settings.of(Map.of("journal.segmentsize", "1MiB", "disk.reserve", 0));
  }

  @AfterEach
  void stop() {
    machine.close();
  }

  private ExtentStore put(int count) {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    for (int i = 0; i < count; i++) {
      String text = stored.size() + "-".repeat(200);
      extent.put(bytes(text));
      stored.add(text);
    }
    return extent;
  }

  private void refuseWritesTo(String suffix) {
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.WRITE && path.toString().endsWith(suffix)) {
            throw new DiskFullException(path);
          }
        });
  }

  @Test
  void smallPutsShareWritesAreReadAtOnceAndSurviveAPowerCut() {
    AtomicInteger writes = new AtomicInteger();
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.WRITE && path.toString().endsWith(".chunk")) {
            writes.incrementAndGet();
          }
        });
    for (int i = 0; i < 100; i++) {
      assertThat(texts(put(1))).isEqualTo(stored);
    }
    assertThat(writes).hasValueBetween(1, 10);

    machine.cutPower(new Random(1));
    assertThat(texts(machine.open(Kind.CHUNKY))).isEqualTo(stored);
  }

  @Test
  void aRefusedPutLeavesNothingBehindInMemory() {
    ExtentStore extent = put(3);
    refuseWritesTo(".journal");
    refused(ErrorCode.DISK_FULL, () -> extent.put(bytes("refused")));
    machine.disk.intercept((call, path) -> {});

    assertThat(texts(put(3))).isEqualTo(stored);
    machine.close();
    assertThat(texts(machine.open(Kind.CHUNKY))).isEqualTo(stored);
  }

  @Test
  void whatAFullDiskHasNoRoomForIsStillServedAndWrittenLater() {
    ExtentStore extent = put(20);
    refuseWritesTo(".chunk");
    refused(ErrorCode.DISK_FULL, () -> extent.put(new byte[6000]));
    assertThat(texts(extent)).isEqualTo(stored);

    machine.kill();
    machine.disk.setCapacityBytes(machine.disk.bytesUnder(Machine.ROOT));
    assertThat(texts(machine.open(Kind.CHUNKY))).isEqualTo(stored);

    machine.disk.setCapacityBytes(Long.MAX_VALUE);
    put(1);
    machine.close();
    assertThat(texts(machine.open(Kind.CHUNKY))).isEqualTo(stored);
  }

  @Test
  void aPurgedChunkIsNotMadeAgainFromMemory() {
    put(3).purge(Position.EOX);
    machine.close();
    assertThat(machine.files("chunks", ".chunk")).isEmpty();
  }
}
