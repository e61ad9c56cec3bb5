package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static io.extentd.extent.Machine.texts;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentId;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.extent.io.SimulatedDisk.Call;
import io.extentd.extent.settings.Settings;
import io.extentd.format.BatchFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Damage is named and never served, cut or deleted; a torn tail is not damage. */
class DamageTest {
  private static final Path CHECKPOINT = Machine.ROOT.resolve("checkpoint");

  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  private List<String> fill(Kind kind, int count) {
    ExtentStore extent = machine.open(kind);
    List<String> texts = IntStream.range(0, count).mapToObj("message %04d"::formatted).toList();
    for (int i = 0; i < count; i++) {
      extent.put(10L * i, bytes(texts.get(i)));
    }
    return texts;
  }

  private void assertStartRefusedUntouched(ErrorCode code, Path file) throws IOException {
    Map<Path, ByteBuffer> before = machine.everyFile();
    assertThat(refused(code, machine::store)).hasMessageContaining(file.toString());
    assertThat(machine.everyFile()).isEqualTo(before);
    assertThat(machine.disk.openFiles()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, -12, -12 - BatchFormat.HEADER_BYTES + 9})
  void aFlippedBitInAChunkCostsOneBatch(int fromPayload) throws IOException {
    machine.settings = Machine.TINY.with("chunky.chunksize", "1MiB");
    fill(Kind.CHUNKY, 20);
    machine.close();
    Path chunk = machine.fileWith("chunks", ".chunk", "message 0010");
    machine.flipBit(chunk, machine.find(chunk, "message 0010") + fromPayload);

    ExtentStore extent = machine.open(Kind.CHUNKY);
    assertThat(refused(ErrorCode.CORRUPT, () -> extent.get(10)))
        .hasMessageContaining(chunk.toString());
    refused(ErrorCode.CORRUPT, () -> extent.seekFloor(100));
    Page before = extent.getMany(0, 100, Position.EOX);
    assertThat(before.count()).isEqualTo(10);
    assertThat(before.next().address()).isEqualTo(10);
    assertThat(extent.getMany(11, 100, Position.EOX).count()).isEqualTo(9);
    assertThat(extent.seekCeiling(115)).isEqualTo(new Position(12, 120));
    assertThat(extent.purge(10).next()).isEqualTo(new Position(11, 110));
  }

  @Test
  void aBatchInsideAPayloadIsNotTakenForAStoredOne() throws IOException {
    machine.settings = Machine.TINY.with("chunky.chunksize", "1MiB");
    fill(Kind.CHUNKY, 3);
    Path original = machine.fileWith("chunks", ".chunk", "message");
    ExtentStore copies = machine.store().open(ExtentId.named("c"), Kind.CHUNKY.options());
    copies.put(machine.disk.readAll(original).array());
    copies.put(bytes("second"));
    machine.close();
    machine.flipBit(machine.fileWith("chunks", ".chunk", "second"), 40);

    ExtentStore extent = machine.store().open(copies.id(), Kind.CHUNKY.options());
    refused(ErrorCode.CORRUPT, () -> extent.get(0));
    assertThat(extent.get(1).message().text()).isEqualTo("second");
  }

  @Test
  void aMissingChunkIsNamedAndTheRestIsServed() throws IOException {
    fill(Kind.CHUNKY, 100);
    machine.close();
    Path chunk = machine.fileWith("chunks", ".chunk", "message 0000");
    machine.disk.delete(chunk);
    ExtentStore extent = machine.open(Kind.CHUNKY);
    assertThat(refused(ErrorCode.CORRUPT, () -> extent.get(1)))
        .hasMessageContaining(chunk.toString());
    assertThat(extent.get(99).message().text()).isEqualTo("message 0099");
    assertThat(machine.store().list(null, 10)).hasSize(1);
  }

  @Test
  void damagedAndMissingChunkIndexesAreRebuilt() throws IOException {
    List<String> texts = fill(Kind.CHUNKY, 100);
    machine.close();
    List<Path> indexes = machine.files("chunks", ".index");
    machine.flipBit(indexes.get(0), 40);
    machine.disk.delete(indexes.get(1));
    ExtentStore extent = machine.open(Kind.CHUNKY);
    for (int i = 0; i < texts.size(); i++) {
      assertThat(extent.get(extent.seekCeiling(10L * i).address()).message().text())
          .isEqualTo(texts.get(i));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"message 0001", "message 0004"})
  void anAcknowledgedJournalRecordThatIsDamagedStopsTheStart(String text) throws IOException {
    fill(Kind.RANDOM, 4);
    machine.open(Kind.RANDOM).put(40, bytes("message 0004"));
    Path segment = machine.fileWith("journal", ".journal", text);
    int end = machine.find(segment, "message 0004") + 24;
    await("the witness record").until(() -> machine.disk.readAll(segment).getLong(end + 8) != 0);
    machine.kill();
    machine.flipBit(segment, machine.find(segment, text));
    assertStartRefusedUntouched(ErrorCode.CORRUPT, segment);
  }

  @Test
  void damageAmongLaterTimersCostsAStreamNoneOfTheEarlierOnes() throws Exception {
    machine.settings = Settings.EMPTY.with("journal.segmentsize", "1MiB");
    ExtentStore timers = machine.open(Kind.TIMER);
    timers.put(bytes("released"));
    assertThat(new Subscriber(timers, StreamStart.FIRST).texts(1)).containsExactly("released");
    Batch later = new Batch();
    for (int i = 0; i < 2000; i++) {
      later.add(Due.after(Duration.ofHours(1)), bytes("later " + i));
    }
    timers.put(later);
    machine.close();
    Path table = machine.fileWith("index", "", "later 1999");
    machine.flipBit(table, machine.find(table, "later 1999"));
    machine.clock.step(Duration.ofHours(2));

    Subscriber subscriber = new Subscriber(machine.open(Kind.TIMER), StreamStart.FIRST);
    assertThat(subscriber.texts(1)).containsExactly("released");
    refused(ErrorCode.CORRUPT, () -> subscriber.next(1));
  }

  @Test
  void aHalfWrittenLastRecordIsCutAndTheStoreGoesOn() throws IOException {
    List<String> texts = fill(Kind.RANDOM, 3);
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.SYNC && machine.find(path, "unacknowledged") >= 0) {
            throw new IOException("the power fails");
          }
        });
    refused(ErrorCode.IO_ERROR, () -> machine.open(Kind.RANDOM).put(99, bytes("unacknowledged")));
    machine.kill();
    Path segment = machine.fileWith("journal", ".journal", "unacknowledged");
    machine.flipBit(segment, machine.find(segment, "unacknowledged"));

    assertThat(texts(machine.open(Kind.RANDOM))).isEqualTo(texts);
    machine.open(Kind.RANDOM).put(99, bytes("again"));
    machine.kill();
    assertThat(texts(machine.open(Kind.RANDOM))).hasSize(4).endsWith("again");
  }

  @Test
  void aMissingJournalSegmentStopsTheStart() throws IOException {
    machine.settings = Machine.TINY.with("journal.checkpointsize", "1MiB");
    fill(Kind.RANDOM, 20);
    await("a second segment in use")
        .until(
            () -> {
              machine.open(Kind.CHUNKY).put(new byte[400]);
              return machine.files("journal", ".journal").size() > 2;
            });
    machine.open(Kind.CHUNKY).put(bytes("the last"));
    machine.kill();
    Path last = machine.fileWith("journal", ".journal", "the last");
    machine.disk.delete(last);
    assertStartRefusedUntouched(ErrorCode.CORRUPT, last);
  }

  @Test
  void theLossOfTheCheckpointAndItsCopyStopsTheStart() throws IOException {
    fill(Kind.CHUNKY, 200);
    machine.close();
    machine.disk.delete(Machine.ROOT.resolve("checkpoint.copy"));
    machine.flipBit(CHECKPOINT, 50);
    assertStartRefusedUntouched(ErrorCode.CORRUPT, CHECKPOINT);
    machine.disk.delete(CHECKPOINT);
    assertStartRefusedUntouched(ErrorCode.CORRUPT, CHECKPOINT);
  }

  @Test
  void aMissingIndexStopsTheStart() throws IOException {
    fill(Kind.RANDOM, 10);
    machine.close();
    for (Path file : machine.files("index", "")) {
      machine.disk.delete(file);
    }
    assertStartRefusedUntouched(ErrorCode.CORRUPT, Machine.ROOT.resolve("index"));
  }

  @Test
  void aNewerFormatIsRefusedUntouched() throws IOException {
    fill(Kind.CHUNKY, 1);
    machine.close();
    machine.makeNewer(CHECKPOINT);
    assertStartRefusedUntouched(ErrorCode.UNSUPPORTED_VERSION, CHECKPOINT);
  }
}
