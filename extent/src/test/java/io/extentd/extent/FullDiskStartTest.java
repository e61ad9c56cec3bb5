package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.SimulatedDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A crash takes the unsynced part of a chunk, and the next start has no room to write it again. */
class FullDiskStartTest {
  private static final int MISSING = -1;

  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  private ExtentStore restartOnAFullDisk(int keptBytes) throws IOException {
    ExtentStore extent = machine.open(Kind.CHUNKY);
    extent.put(bytes("one"));
    extent.put(bytes("two"));
    machine.open(Kind.RANDOM).put(1, bytes("other"));
    machine.kill();
    Path chunk = machine.files("chunks", ".chunk").get(0);
    if (keptBytes == MISSING) {
      machine.disk.delete(chunk);
    } else {
      try (DiskFile file = machine.disk.open(chunk, Disk.Mode.WRITE)) {
        file.truncate(keptBytes);
      }
    }
    machine.disk.setCapacityBytes(1);
    return machine.open(Kind.CHUNKY);
  }

  @ParameterizedTest
  @ValueSource(ints = {MISSING, 60, 100})
  void readsWorkAndPutsResumeOnceThereIsRoom(int keptBytes) throws IOException {
    ExtentStore extent = restartOnAFullDisk(keptBytes);
    assertThat(Machine.texts(extent)).containsExactly("one", "two");
    refused(ErrorCode.DISK_FULL, () -> extent.put(bytes("refused")));

    machine.disk.setCapacityBytes(Long.MAX_VALUE);
    await().ignoreException(ExtentException.class).until(() -> extent.put(bytes("3")).exists());
    assertThat(Machine.texts(extent)).containsExactly("one", "two", "3");
    machine.close();
    machine.cutPower(new Random(1));
    assertThat(Machine.texts(machine.open(Kind.CHUNKY))).containsExactly("one", "two", "3");
  }

  @Test
  void aDamagedCheckpointIsKeptThoughThereIsNoRoomToRenameIt() throws IOException {
    machine.open(Kind.CHUNKY).put(bytes("one"));
    machine.close();
    Path checkpoint = Machine.ROOT.resolve("checkpoint");
    machine.flipBit(checkpoint, 20);
    ByteBuffer damaged = machine.disk.readAll(checkpoint);
    machine.disk.intercept(
        (call, path) -> {
          if (call == SimulatedDisk.Call.RENAME && path.equals(checkpoint)) {
            throw new DiskFullException(path);
          }
        });

    refused(ErrorCode.DISK_FULL, machine::store);

    machine.disk.intercept((call, path) -> {});
    assertThat(Machine.texts(machine.open(Kind.CHUNKY))).containsExactly("one");
    assertThat(machine.disk.readAll(Path.of(checkpoint + ".damaged"))).isEqualTo(damaged);
  }

  @Test
  void purgeAndDeleteWork() throws IOException {
    ExtentStore extent = restartOnAFullDisk(MISSING);
    extent.purge(0);
    machine.open(Kind.RANDOM).delete();
    machine.close();

    assertThat(machine.store().list(null, 10)).hasSize(1);
    assertThat(Machine.texts(machine.open(Kind.CHUNKY))).containsExactly("two");
  }

  @Test
  void aStopOnceThereIsRoomWritesWhatWasHeld() throws IOException {
    restartOnAFullDisk(MISSING);
    machine.disk.setCapacityBytes(Long.MAX_VALUE);
    machine.close();

    assertThat(machine.disk.exists(Machine.ROOT.resolve("checkpoint"))).isTrue();
    machine.cutPower(new Random(1));
    assertThat(Machine.texts(machine.open(Kind.CHUNKY))).containsExactly("one", "two");
  }

  @Test
  void noCheckpointPassesWhatIsOnlyInTheJournal() throws IOException {
    restartOnAFullDisk(MISSING);
    // There is room for a checkpoint, but still none for the chunk.
    machine.disk.intercept(
        (call, path) -> {
          if (call == SimulatedDisk.Call.WRITE && path.toString().endsWith(".chunk")) {
            throw new DiskFullException(path);
          }
        });
    machine.disk.setCapacityBytes(Long.MAX_VALUE);
    machine.open(Kind.RANDOM).put(2, new byte[20_000]);
    machine.close();

    machine.cutPower(new Random(1));
    assertThat(Machine.texts(machine.open(Kind.CHUNKY))).containsExactly("one", "two");
  }
}
