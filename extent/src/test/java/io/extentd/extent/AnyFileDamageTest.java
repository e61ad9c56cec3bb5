package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Message;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.extent.repair.Finding;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Does each kind of harm to each file of a store, and follows it through a start, verify, repair
 * and further use. {@code -Dseeds=N} tries more places in each file.
 */
class AnyFileDamageTest {
  private static final int SEEDS = Integer.getInteger("seeds", 1);

  private Specimen specimen;

  @ParameterizedTest(name = "killed: {0}")
  @ValueSource(booleans = {false, true})
  void nothingWrongIsServedNoLossIsSilentAndRepairKeepsTheRest(boolean killed) throws Exception {
    specimen = new Specimen(killed);
    assertThat(Examination.verify(specimen.copy()).findings()).isEmpty();
    assertThat(specimen.files().stream().map(file -> file.toString().replaceAll(".*[./]", "")))
        .contains("checkpoint", "copy", "journal", "chunk", "index", "manifest", "spare", "bubt");
    int cases = 0;
    int withLoss = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      for (Path file : specimen.files()) {
        for (Harm harm : Harm.values()) {
          try (Machine machine = specimen.copy()) {
            harm.to(machine.disk, file, random);
            withLoss += follow(machine, file, killed) ? 1 : 0;
            cases++;
          } catch (AssertionError | RuntimeException e) {
            throw new AssertionError("seed %d, %s: %s".formatted(seed, harm, file), e);
          }
        }
      }
    }
    System.out.printf("%d cases, %d with a loss%n", cases, withLoss);
    assertThat(withLoss).isBetween(cases / 10, cases / 2);
  }

  /** Returns whether messages were lost. */
  private boolean follow(Machine machine, Path file, boolean killed) throws Exception {
    Map<Path, ByteBuffer> harmed = machine.everyFile();
    Examination verified = Examination.verify(machine);
    assertThat(machine.everyFile()).isEqualTo(harmed);
    boolean holed = !verified.all(Finding.LostChanges.class).isEmpty();
    if (verified.summary().damaged()) {
      assertThat(verified.all(Finding.Damage.class).get(0).file()).isEqualTo(file);
    }

    Set<Message> served = new HashSet<>();
    if (holed) {
      assertThat(killed && file.toString().endsWith(".journal")).isTrue();
      assertThat(refused(ErrorCode.CORRUPT, machine::store))
          .hasMessageContainingAll(file.toString(), "extentd repair");
      assertThat(machine.everyFile()).isEqualTo(harmed);
    } else {
      try (Machine unrepaired = machine.copy()) {
        served = serveDamaged(unrepaired, file, verified);
      }
    }

    Examination repaired = Examination.repair(machine);
    assertThat(repaired.findings()).containsAll(verified.findings());
    if (!verified.summary().damaged()) {
      assertThat(machine.everyFile()).isEqualTo(harmed);
    } else if (harmed.containsKey(file)) {
      assertThat(machine.disk.readAll(Path.of(file + ".damaged"))).isEqualTo(harmed.get(file));
    }
    assertThat(Examination.verify(machine).findings()).isEmpty();
    machine.cutPower(new Random(0));
    int lost = 0;
    machine.clock.step(Duration.ofHours(1));
    for (Kind kind : Kind.values()) {
      lost += checkRepaired(machine.open(kind), kind, repaired, served);
    }
    machine.close();
    assertThat(Examination.verify(machine).butForTornCaches()).isEmpty();
    assertThat(machine.disk.openFiles()).isZero();
    return lost > 0;
  }

  /** Starts the store without a repair, and returns the messages that it serves. */
  private Set<Message> serveDamaged(Machine machine, Path file, Examination verified)
      throws IOException {
    Set<Message> served = new HashSet<>();

    ByteBuffer harmed = machine.everyFile().get(file);
    for (Kind kind : Kind.values()) {
      ExtentStore extent = machine.open(kind);
      assertThat(extent.info().messages()).isEqualTo(specimen.messages.get(kind).size());
      for (Message message : specimen.messages.get(kind).values()) {
        if (readsOrNames(
            file, () -> assertThat(extent.get(message.address()).message()).isEqualTo(message))) {
          served.add(message);
        } else {
          assertThat(verified.summary().damaged()).isTrue();
          assertThat(kind.engine == Engine.ROCKSTOR || verified.names(kind.id(), message.address()))
              .isTrue();
        }
        checkSeeks(extent, kind, message, file);
      }
      checkPuts(extent, kind, file);
    }
    if (served.size() < specimen.messages.values().stream().mapToInt(Map::size).sum()) {
      assertThat(file.toString())
          .as("the only files that cost messages")
          .matches(".*\\.(chunk|bubt)");
    }
    machine.close();
    if (file.toString().endsWith(".bubt") && verified.summary().damaged()) {
      assertThat(machine.everyFile().get(file)).isEqualTo(harmed);
    }
    return served;
  }

  private void checkSeeks(ExtentStore extent, Kind kind, Message message, Path file) {
    NavigableMap<Long, Message> expected = specimen.messages.get(kind);
    Map.Entry<Long, Message> next = expected.higherEntry(message.address());
    Position following = next == null ? Position.NONE : next.getValue().position();
    readsOrNames(file, () -> assertThat(extent.next(message.address())).isEqualTo(following));
    readsOrNames(
        file, () -> assertThat(extent.seekCeiling(message.key() + 1)).isEqualTo(following));
    readsOrNames(
        file,
        () -> assertThat(extent.seekFloor(following.key() - 1)).isEqualTo(message.position()));
    readsOrNames(
        file,
        () -> {
          Page page = extent.getMany(message.address(), 8, Position.EOX);
          assertThat(page.count()).isPositive();
          assertThat(page.messages())
              .isEqualTo(
                  List.copyOf(expected.subMap(message.address(), page.next().address()).values()));
        });
  }

  private void checkPuts(ExtentStore extent, Kind kind, Path file) {
    if (kind != Kind.TIMER) {
      for (Message taken : specimen.messages.get(kind).values()) {
        if (taken.key() % 4 == 0) {
          ExtentException refusal =
              catchThrowableOfType(
                  ExtentException.class, () -> extent.put(taken.key(), bytes("other")));
          assertThat(refusal.code()).isIn(ErrorCode.DUPLICATE_KEY, ErrorCode.CORRUPT);
        }
      }
    }
    if (kind == Kind.CHUNKY) {
      assertThat(extent.get(putNew(extent, kind).address()).message().text()).isEqualTo("new");
    } else {
      readsOrNames(file, () -> putNew(extent, kind));
    }
  }

  /** Returns how many messages are lost. */
  private int checkRepaired(
      ExtentStore extent, Kind kind, Examination repaired, Set<Message> served)
      throws InterruptedException {
    boolean holed = !repaired.all(Finding.LostChanges.class).isEmpty();
    List<Message> kept = Machine.all(extent);
    Collection<Message> expected = specimen.messages.get(kind).values();
    assertThat(extent.info().messages()).isEqualTo(kept.size());
    if (holed || repaired.findings().contains(new Finding.LostCancels(kind.id()))) {
      assertThat(specimen.everPut.get(kind).values().containsAll(kept)).isTrue();
    } else {
      assertThat(expected.containsAll(kept)).isTrue();
    }
    List<Message> lost = expected.stream().filter(message -> !kept.contains(message)).toList();
    for (Message message : lost) {
      assertThat(served.contains(message)).isFalse();
      assertThat(
              holed
                  ? specimen.journaled.contains(message)
                  : repaired.names(kind.id(), message.address()))
          .as("%s is told", message)
          .isTrue();
    }
    if (!holed) {
      assertThat(repaired.lostMessages(kind.id())).isEqualTo(expected.size() - kept.size());
    }
    checkSeeksAcrossGaps(extent, kind, kept, lost);
    Subscriber subscriber = new Subscriber(extent, StreamStart.FIRST);
    assertThat(subscriber.take(kept.size())).isEqualTo(kept);
    Position position = putNew(extent, kind);
    assertThat(subscriber.take(1).get(0).position()).isEqualTo(position);
    return lost.size();
  }

  private static void checkSeeksAcrossGaps(
      ExtentStore extent, Kind kind, List<Message> kept, List<Message> lost) {
    NavigableMap<Long, Position> byKey = new TreeMap<>();
    kept.forEach(message -> byKey.put(message.key(), message.position()));
    for (Message gone : lost) {
      Position above =
          Optional.ofNullable(byKey.ceilingEntry(gone.key()))
              .map(Map.Entry::getValue)
              .orElse(Position.NONE);
      Position below =
          Optional.ofNullable(byKey.floorEntry(gone.key()))
              .map(Map.Entry::getValue)
              .orElse(Position.NONE_BELOW);
      refused(ErrorCode.NOT_FOUND, () -> extent.get(gone.address()));
      assertThat(extent.next(gone.address())).as("%s", kind).isEqualTo(above);
      assertThat(extent.seekCeiling(gone.key())).isEqualTo(above);
      assertThat(extent.seekFloor(gone.key())).isEqualTo(below);
    }
  }

  private Position putNew(ExtentStore extent, Kind kind) {
    Position position =
        kind == Kind.RANDOM ? extent.put(1_000_000, bytes("new")) : extent.put(bytes("new"));
    assertThat(specimen.everPut.get(kind).containsKey(position.address()))
        .as("used again")
        .isFalse();
    return position;
  }

  /** Returns whether a read gives what it should; the one alternative is an error naming a file. */
  private static boolean readsOrNames(Path file, Runnable read) {
    try {
      read.run();
      return true;
    } catch (ExtentException e) {
      assertThat(e.getMessage()).startsWith("CORRUPT: " + file);
      return false;
    }
  }
}
