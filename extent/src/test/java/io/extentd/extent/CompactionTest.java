package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static io.extentd.extent.Machine.texts;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.repair.StoreCompaction;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CompactionTest {
  private static StoreCompaction.Result compact(Machine machine) {
    return new StoreCompaction(machine.disk, Machine.ROOT, Machine.TINY).run((done, total) -> {});
  }

  @Test
  void whatWasCancelledPurgedOrDeletedLeavesTheIndex() throws IOException {
    try (Machine machine = new Machine()) {
      machine.settings = Machine.TINY.with("rockstor.compacttick", "1h");
      for (int key = 1; key <= 4; key++) {
        machine.open(Kind.RANDOM).put(key, bytes(key == 3 ? "kept" : "gone"));
      }
      machine.open(Kind.INCREASING).put(bytes("gone"));
      machine.close();
      machine.open(Kind.RANDOM).purge(2);
      machine.open(Kind.RANDOM).cancel(4);
      machine.open(Kind.INCREASING).delete();
      machine.close();

      StoreCompaction.Result result = compact(machine);

      assertThat(result.after().indexBytes()).isLessThan(result.before().indexBytes());
      assertThat(result.after().totalBytes()).isEqualTo(machine.disk.bytesUnder(Machine.ROOT));
      for (Path table : machine.files("index", ".bubt")) {
        assertThat(machine.find(table, "gone")).isNegative();
      }
      assertThat(texts(machine.open(Kind.RANDOM))).containsExactly("kept");
    }
  }

  @Test
  void aCompactionMayLosePowerAtAnyCall() throws IOException {
    Specimen specimen = new Specimen(true);
    boolean finished = false;
    for (int calls = 0; !finished; calls++) {
      try (Machine machine = specimen.copy()) {
        machine.disk.cutPowerAfter(calls);
        finished = catchThrowableOfType(ExtentException.class, () -> compact(machine)) == null;
        machine.cutPower(new Random(calls));
        for (Kind kind : Kind.values()) {
          assertThat(Machine.all(machine.open(kind)))
              .as("%s after %d calls", kind, calls)
              .containsExactlyElementsOf(specimen.messages.get(kind).values());
        }
      }
    }
  }

  @Test
  void aNewerChunkIsRefusedUntouched() throws IOException {
    try (Machine machine = new Machine()) {
      machine.open(Kind.CHUNKY).put(bytes("old"));
      machine.close();
      Path chunk = machine.files("chunks", ".chunk").get(0);
      machine.makeNewer(chunk);
      Map<Path, ByteBuffer> files = machine.everyFile();

      assertThat(refused(ErrorCode.UNSUPPORTED_VERSION, () -> compact(machine)))
          .hasMessageContaining(chunk.toString());
      assertThat(machine.everyFile()).isEqualTo(files);
    }
  }

  @Test
  void aDamagedIndexIsRefusedUntouched() throws IOException {
    Machine machine = new Specimen(false).copy();
    Path table = machine.files("index", ".bubt").get(0);
    machine.flipBit(table, 100);
    Map<Path, ByteBuffer> files = machine.everyFile();

    assertThat(refused(ErrorCode.CORRUPT, () -> compact(machine)))
        .hasMessageContaining(table.toString());
    assertThat(machine.everyFile()).isEqualTo(files);
  }
}
