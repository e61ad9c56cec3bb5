package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static io.extentd.extent.Machine.texts;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.extentd.Ack;
import io.extentd.AssignedKeys;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.RequestTag;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.repair.Finding;
import io.extentd.extent.repair.StoreRepair;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What {@link AnyFileDamageTest} does not reach of verify and repair. */
class RepairTest {
  private static final Settings ONE_SEGMENT =
      Machine.TINY.with("journal.segmentsize", "64KiB").with("journal.checkpointsize", "1MiB");

  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  /** Flips a bit of some text in the first file of a kind that holds it. */
  private static Path flip(Machine machine, String suffix, String text) throws IOException {
    Path file = machine.fileWith("", suffix, text);
    machine.flipBit(file, machine.find(file, text));
    machine.disk.replace(file, machine.disk.readAll(file));
    return file;
  }

  /** Kills the store once a later record vouches for all earlier ones. */
  private void kill() {
    machine.store().registerProducer(1).join();
    machine.kill();
  }

  private Examination repair() {
    Examination repaired = Examination.repair(machine);
    assertThat(Examination.verify(machine).findings()).isEmpty();
    return repaired;
  }

  private static Map<Kind, List<Message>> contents(Machine machine) {
    Map<Kind, List<Message>> contents = new EnumMap<>(Kind.class);
    for (Kind kind : Kind.values()) {
      contents.put(kind, Machine.all(machine.open(kind)));
      assertThat(machine.open(kind).info().messages()).isEqualTo(contents.get(kind).size());
    }
    machine.close();
    return contents;
  }

  @ParameterizedTest
  @CsvSource({".chunk,message 3 ", ".bubt,message 70 ", ".journal,message 126 "})
  void aRepairMayLosePowerAtAnyCallAndBeRunAgain(String suffix, String text) throws IOException {
    Machine harmed = new Specimen(true).copy();
    Path file = flip(harmed, suffix, text);
    ByteBuffer damaged = harmed.disk.readAll(file);
    machine.disk = harmed.copy().disk;
    repair();
    Map<Kind, List<Message>> expected = contents(machine);

    boolean finished = false;
    for (int calls = 0; !finished; calls++) {
      machine.disk = harmed.copy().disk;
      machine.disk.cutPowerAfter(calls);
      ExtentException cut =
          catchThrowableOfType(ExtentException.class, () -> Examination.repair(machine));
      finished = cut == null;
      if (calls % 2 == 0) {
        machine.cutPower(new Random(calls));
      } else {
        machine.kill();
      }
      assertNoSilentLossIfStarted(machine.copy());
      Examination.repair(machine);
      assertThat(contents(machine)).as("after %d calls", calls).isEqualTo(expected);
      assertThat(machine.disk.readAll(Path.of(file + ".damaged"))).isEqualTo(damaged);
    }
  }

  private static void assertNoSilentLossIfStarted(Machine started) {
    try (started) {
      contents(started);
    } catch (ExtentException e) {
      assertThat(e.code()).isEqualTo(ErrorCode.CORRUPT);
    }
  }

  @Test
  void aFullDiskStopsARepairBeforeItCostsAnything() throws IOException {
    Machine full = new Specimen(false).copy();
    flip(full, ".bubt", "message 70 ");
    Map<Path, ByteBuffer> before = full.everyFile();
    full.disk.setCapacityBytes(full.disk.bytesUnder(Machine.ROOT) + 100);
    refused(ErrorCode.DISK_FULL, () -> Examination.repair(full));
    assertThat(full.everyFile()).isEqualTo(before);
  }

  @Test
  void anErrorOfReadingIsNotDamage() throws IOException {
    Specimen specimen = new Specimen(true);
    for (Path file : specimen.filesInUse()) {
      Machine copy = specimen.copy();
      Map<Path, ByteBuffer> before = copy.everyFile();
      StoreRepair tool = Examination.tool(failingToRead(copy.disk, file));
      List<Finding> findings = new ArrayList<>();
      refused(ErrorCode.IO_ERROR, () -> tool.verify(findings::add));
      refused(ErrorCode.IO_ERROR, () -> tool.repair(findings::add));
      assertThat(findings).as("%s", file).isEmpty();
      assertThat(copy.everyFile()).isEqualTo(before);
      assertThat(copy.disk.openFiles()).isZero();
    }
  }

  private static Disk failingToRead(Disk disk, Path bad) {
    return intercepting(
        Disk.class,
        (method, arguments) -> {
          Object result = call(disk, method, arguments);
          if (!(result instanceof DiskFile file && bad.equals(arguments[0]))) {
            return result;
          }
          return intercepting(
              DiskFile.class,
              (fileMethod, fileArguments) -> {
                if (fileMethod.getName().matches("read.*|map")) {
                  throw new IOException("Input/output error");
                }
                return call(file, fileMethod, fileArguments);
              });
        });
  }

  private interface Calls {
    Object take(Method method, Object[] arguments) throws Throwable;
  }

  private static <T> T intercepting(Class<T> type, Calls calls) {
    InvocationHandler handler =
        (proxy, method, arguments) ->
            method.isDefault()
                ? InvocationHandler.invokeDefault(proxy, method, arguments)
                : calls.take(method, arguments);
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }

  private static Object call(Object target, Method method, Object[] arguments) throws Throwable {
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }

  @Test
  void aNewerFormatInAnyFileIsRefusedUntouched() throws IOException {
    Specimen specimen = new Specimen(true);
    for (Path file : specimen.filesInUse()) {
      try (Machine copy = specimen.copy()) {
        copy.makeNewer(file);
        Map<Path, ByteBuffer> before = copy.everyFile();
        assertThat(refused(ErrorCode.UNSUPPORTED_VERSION, () -> Examination.repair(copy)))
            .hasMessageContaining(file.toString());
        assertThat(copy.everyFile()).isEqualTo(before);
      }
    }
  }

  @Test
  void aNewerChunkOrTableIsNeitherReadNorWrittenByAStore() throws IOException {
    machine.open(Kind.CHUNKY).put(bytes("old"));
    machine.open(Kind.INCREASING).put(bytes("old"));
    machine.close();
    for (String suffix : List.of(".chunk", ".bubt")) {
      Path file = machine.files("", suffix).get(0);
      machine.makeNewer(file);
      ByteBuffer newer = machine.disk.readAll(file);
      ExtentStore extent = machine.open(suffix.equals(".chunk") ? Kind.CHUNKY : Kind.INCREASING);
      refused(ErrorCode.UNSUPPORTED_VERSION, () -> Machine.all(extent));
      extent.put(bytes("new"));
      machine.close();
      assertThat(machine.disk.readAll(file)).isEqualTo(newer.rewind());
    }
  }

  @ParameterizedTest(name = "begun in the journal: {0}")
  @ValueSource(booleans = {false, true})
  void aReplayDoesNotWriteToANewerChunk(boolean begunInJournal) throws IOException {
    machine.open(Kind.CHUNKY).put(bytes("old"));
    if (!begunInJournal) {
      machine.close();
    }
    machine.open(Kind.CHUNKY).put(bytes("logged"));
    machine.kill();
    Path chunk = machine.files("chunks", ".chunk").get(0);
    machine.makeNewer(chunk);
    ByteBuffer newer = machine.disk.readAll(chunk);

    assertThat(refused(ErrorCode.UNSUPPORTED_VERSION, machine::store))
        .hasMessageContaining(chunk.toString());
    refused(ErrorCode.UNSUPPORTED_VERSION, () -> Examination.repair(machine));
    assertThat(machine.disk.readAll(chunk)).isEqualTo(newer);
  }

  @Test
  void aMissingChunkCanStillBeRestoredAfterMorePuts() throws IOException {
    machine.open(Kind.CHUNKY).put(bytes("old"));
    machine.close();
    Path chunk = machine.files("chunks", ".chunk").get(0);
    ByteBuffer backup = machine.disk.readAll(chunk);
    machine.disk.delete(chunk);
    machine.open(Kind.CHUNKY).put(bytes("new"));
    machine.close();
    machine.disk.replace(chunk, backup);
    assertThat(texts(machine.open(Kind.CHUNKY))).containsExactly("old", "new");
  }

  @Test
  void aDamagedBatchCostsNoOtherAndPurgesCrossItsGap() throws IOException {
    machine.settings = Machine.TINY.with("chunky.chunksize", "1MiB");
    for (String text : List.of("first", "second", "third", "fourth", "fifth")) {
      machine.open(Kind.CHUNKY).put(bytes(text));
    }
    machine.close();
    Path chunk = flip(machine, ".chunk", "second");
    flip(machine, ".chunk", "fifth");

    assertThat(repair().all(Finding.Loss.class))
        .containsExactly(
            new Finding.Loss(chunk, Kind.CHUNKY.id(), 1, 1, OptionalLong.of(1)),
            new Finding.Loss(chunk, Kind.CHUNKY.id(), 4, 4, OptionalLong.of(1)));
    ExtentStore extent = machine.open(Kind.CHUNKY);
    assertThat(texts(extent)).containsExactly("first", "third", "fourth");
    assertThat(extent.info().last().address()).isEqualTo(3);
    assertThat(extent.purge(0).next().address()).isEqualTo(2);
    assertThat(extent.purge(2).next().address()).isEqualTo(3);
    assertThat(extent.info().messages()).isEqualTo(1);
    assertThat(extent.put(bytes("sixth")).address()).isEqualTo(5);
    machine.kill();
    assertThat(texts(machine.open(Kind.CHUNKY))).containsExactly("fourth", "sixth");
  }

  @ParameterizedTest
  @EnumSource
  void anExtentWhoseCreationIsLostKeepsItsMessages(Kind kind) throws IOException {
    machine.settings = ONE_SEGMENT;
    ExtentStore extent = machine.open(kind);
    Position position =
        kind == Kind.TIMER
            ? extent.put(Due.after(Duration.ofHours(1)), bytes("kept"))
            : extent.put(7, bytes("kept"));
    kill();
    flip(machine, ".journal", kind.name());

    ExtentId found = repair().all(Finding.Nameless.class).get(0).extent();
    assertThat(machine.store().info(found).first()).isEqualTo(position);
    assertThat(machine.store().info(found).messages()).isEqualTo(1);
    assertThat(machine.open(kind).serial()).isGreaterThan(machine.store().info(found).serial());
  }

  @Test
  void aHoleInTheJournalCostsNeitherLaterRecordsNorAddresses() throws IOException {
    machine.settings = ONE_SEGMENT;
    ExtentStore random = machine.open(Kind.RANDOM);
    ExtentStore chunky = machine.open(Kind.CHUNKY);
    machine.store().registerProducer(7).join();
    chunky.put(bytes("before"));
    Instant before = machine.clock.instant();
    Batch empties = new Batch().add(bytes("in the hole"));
    IntStream.range(0, 20).forEach(i -> empties.add(new byte[0]));
    long lastLost = chunky.put(empties).address(20);
    machine.clock.step(Duration.ofSeconds(5));
    random.put(1, bytes("after"));
    machine.store().registerProducer(1).join();
    machine.cutPower(new Random(1));
    Path segment = flip(machine, ".journal", "in the hole");

    assertThat(repair().findings())
        .contains(
            new Finding.LostChanges(
                segment, Optional.of(before), Optional.of(machine.clock.instant())));
    assertThat(texts(machine.open(Kind.RANDOM))).containsExactly("after");
    assertThat(texts(machine.open(Kind.CHUNKY))).containsExactly("before");
    assertThat(machine.open(Kind.CHUNKY).put(bytes("new")).address()).isGreaterThan(lastLost);
    // The answer to this request may have been in the hole.
    RequestTag retry = new RequestTag(7, 1, 0, 0);
    refused(
        ErrorCode.PRODUCER_EXPIRED,
        () ->
            ExtentException.await(
                machine
                    .open(Kind.CHUNKY)
                    .putEncoded(new Batch().add(bytes("x")).encode(), Ack.DURABLE, retry)));
  }

  @Test
  void aBatchAfterAHoleIsNotToldAsLostThoughOnlyTheJournalHasIt() throws IOException {
    machine.open(Kind.CHUNKY).put(bytes("first"));
    machine.close();
    Path chunk = machine.files("chunks", ".chunk").get(0);
    ByteBuffer checkpointed = machine.disk.readAll(chunk);
    machine.open(Kind.CHUNKY).put(bytes("second"));
    machine.open(Kind.CHUNKY).put(bytes("third"));
    kill();
    machine.disk.replace(chunk, checkpointed);
    flip(machine, ".journal", "second");

    assertThat(repair().lostMessages(Kind.CHUNKY.id())).isEqualTo(1);
    assertThat(texts(machine.open(Kind.CHUNKY))).containsExactly("first", "third");
  }

  @Test
  void aStoreWithNeitherJournalNorCheckpointIsKnownByItsChunks() throws IOException {
    machine.open(Kind.CHUNKY).put(bytes("kept"));
    kill();
    for (Path segment : machine.files("journal", "")) {
      machine.disk.delete(segment);
    }
    assertThat(refused(ErrorCode.CORRUPT, machine::store)).hasMessageContaining("extentd repair");

    ExtentId found = repair().all(Finding.Nameless.class).get(0).extent();

    assertThat(texts(machine.store().open(found, Kind.CHUNKY.options()))).containsExactly("kept");
  }

  @Test
  void aLostTimersKeyIsNotAssignedAgain() throws IOException {
    Due due = Due.at(machine.clock.instant().plusSeconds(60));
    Position lost = machine.open(Kind.TIMER).put(due, bytes("lost"));
    machine.close();
    flip(machine, ".bubt", "lost");

    assertThat(repair().lostMessages(Kind.TIMER.id())).isEqualTo(1);
    long key = machine.open(Kind.TIMER).put(due, bytes("new")).key();
    assertThat(key).isGreaterThan(lost.key());
    assertThat(AssignedKeys.millis(key)).isEqualTo(due.millis());
  }

  @Test
  void aCancelledTimerStaysGoneThoughItsTombstoneIsLost() throws IOException {
    machine.settings =
        Machine.TINY.with("rockstor.compacttick", "1h").with("rockstor.filesize", "1MiB");
    // It is large, so that the next flush makes a level of its own.
    Position cancelled =
        machine.open(Kind.TIMER).put(Due.after(Duration.ofHours(1)), new byte[28_000]);
    machine.close();
    ExtentStore timers = machine.open(Kind.TIMER);
    timers.cancel(cancelled.address());
    timers.put(Due.after(Duration.ofHours(2)), bytes("beside the tombstone"));
    timers.put(Due.after(Duration.ofHours(3)), bytes("later".repeat(1000)));
    machine.close();
    flip(machine, ".bubt", "beside the tombstone");

    assertThat(repair().lostMessages(Kind.TIMER.id())).isEqualTo(1);
    assertThat(texts(machine.open(Kind.TIMER))).containsExactly("later".repeat(1000));
  }

  @Test
  void withNeitherCheckpointTheMessagesAreKeptWithoutTheirNames() throws IOException {
    Specimen specimen = new Specimen(false);
    machine.disk = specimen.copy().disk;
    machine.disk.delete(Machine.ROOT.resolve("checkpoint"));
    machine.disk.delete(Machine.ROOT.resolve("checkpoint.copy"));
    refused(ErrorCode.CORRUPT, machine::store);

    List<Message> kept = new ArrayList<>();
    for (Finding.Nameless nameless : repair().all(Finding.Nameless.class)) {
      KeyPattern pattern = machine.store().info(nameless.extent()).pattern();
      kept.addAll(Machine.all(machine.store().open(nameless.extent(), OpenOptions.of(pattern))));
    }
    specimen.messages.values().forEach(put -> assertThat(kept).containsAll(put.values()));
  }

  @Test
  void anIndexThatIsGoneIsReportedAsLostMessages() throws IOException {
    machine.open(Kind.RANDOM).put(1, bytes("lost"));
    machine.open(Kind.CHUNKY).put(bytes("kept"));
    machine.close();
    machine.disk.delete(Machine.ROOT.resolve("index/manifest"));
    machine.disk.delete(Machine.ROOT.resolve("index/manifest.spare"));
    assertThat(refused(ErrorCode.CORRUPT, this::repair)).hasMessageContaining("move that folder");
    for (Path file : machine.files("index", "")) {
      machine.disk.delete(file);
    }

    assertThat(repair().findings()).contains(new Finding.Miscount(Kind.RANDOM.id(), 1, 0));
    assertThat(texts(machine.open(Kind.CHUNKY))).containsExactly("kept");
  }

  @Test
  void whatACrashLeavesIsNotTakenForALoss() {
    for (int seed = 0; seed < 40; seed++) {
      try (Machine crashing = new Machine()) {
        crashing.store();
        crashing.disk.cutPowerAfter(seed * 13L);
        refused(
            ErrorCode.IO_ERROR,
            () -> {
              for (int i = 0; ; i++) {
                crashing.open(Kind.values()[i % 2]).put(new byte[i % 5 * 200]);
              }
            });
        crashing.cutPower(new Random(seed));
        assertThat(Examination.verify(crashing).butForTornCaches()).isEmpty();
      }
    }
  }
}
