package io.extentd.extent;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.AssignedKeys;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.backup.ClusterCopy;
import io.extentd.backup.Piece;
import io.extentd.extent.commit.ReplicatedLog;
import io.extentd.extent.commit.Snapshot;
import io.extentd.extent.commit.SnapshotReader;
import io.extentd.extent.io.Disk;
import io.extentd.extent.journal.LogPlace;
import io.extentd.extent.repair.StoreRepair;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A cluster's backup of two groups, each of which has gone its own way since an import. */
class ClusterBackupTest {
  private static final Path MARK = Machine.ROOT.resolve(ClusterCopy.INDEX);
  private static final long PRODUCER = 7;

  private static final Machine BACKUP = new Machine();
  private static final Map<ExtentId, Object> EXPECTED = new HashMap<>();
  private static long cancelledTimer;

  @BeforeAll
  static void backUp() throws IOException {
    try (Machine single = new Machine()) {
      for (Kind kind : Kind.values()) {
        fill(single.open(kind), kind, 0);
      }
      for (int group = 1; group <= 2; group++) {
        int parity = group % 2;
        List<Kind> kinds = Stream.of(Kind.values()).filter(k -> k.ordinal() % 2 == parity).toList();
        Predicate<ExtentId> takes = id -> kinds.stream().anyMatch(kind -> kind.id().equals(id));
        runGroup(group, single.store().share(group, takes), kinds);
      }
    }
    write(BACKUP, ClusterCopy.index(2));
  }

  private static void runGroup(int group, Snapshot share, List<Kind> kinds) throws IOException {
    Machine node = new Machine();
    copy(share, node.disk, Machine.ROOT);
    try (StoreManager replica = node.builder().replicaOf(new LoneLog()).open()) {
      replica.registerProducer(PRODUCER).join();
      for (Kind kind : kinds) {
        fill(replica.open(kind.id(), kind.options()), kind, 100);
        ExtentStore added = replica.open(ExtentId.named("new " + kind), kind.options());
        fill(added, kind, 200);
        added.seal();
      }
      EXPECTED.putAll(contents(replica));
      copy(replica.snapshot(), BACKUP.disk, ClusterCopy.partIn(Machine.ROOT, group));
    }
  }

  /** A log that commits each round at once. */
  private static final class LoneLog implements ReplicatedLog {
    @Override
    public boolean isLeading() {
      return true;
    }

    @Override
    public LogPlace commit(ByteBuffer commands, LogPlace base) {
      return new LogPlace(1, base.index() + 1);
    }

    @Override
    public void checkpointed(LogPlace place) {}
  }

  private static void fill(ExtentStore extent, Kind kind, int from) {
    for (int i = from; i < from + 12; i++) {
      byte[] payload = Machine.bytes((kind + " " + i + " ").repeat(25));
      if (kind == Kind.TIMER) {
        extent.put(Due.after(Duration.ofMillis(i % 100 == 0 ? 0 : 1000 + i)), payload);
      } else {
        extent.put(i + 1, payload);
      }
    }
    List<Message> all = Machine.all(extent);
    extent.purge(all.get(0).address());
    if (kind != Kind.CHUNKY) {
      // One of the import, which the other group's index still has, and the last.
      extent.cancel(all.get(3).address());
      extent.cancel(all.get(all.size() - 1).address());
    }
    if (kind == Kind.TIMER && from == 100) {
      cancelledTimer = all.get(all.size() - 1).key();
    }
    extent.commitAsync("reader " + from, all.get(5).address()).join();
    extent.retain(Retention.KEEP_ALL.withMaxBytes(1_000_000 + from));
  }

  private static Map<ExtentId, Object> contents(StoreManager store) {
    Map<ExtentId, Object> contents = new HashMap<>();
    for (ExtentInfo info : store.list(null, 100)) {
      try (ExtentStore extent = store.open(info.id(), OpenOptions.of(info.pattern()))) {
        contents.put(info.id(), List.of(info, Machine.all(extent), extent.consumers()));
      }
    }
    return contents;
  }

  private static void copy(Snapshot snapshot, Disk disk, Path root) throws IOException {
    Map<Path, ByteArrayOutputStream> files = new HashMap<>();
    try (SnapshotReader reader = new SnapshotReader(snapshot)) {
      for (Piece piece = reader.next(); !piece.isEnd(); piece = reader.next()) {
        Path path = root.resolve(piece.file());
        Channels.newChannel(files.computeIfAbsent(path, p -> new ByteArrayOutputStream()))
            .write(piece.bytes());
      }
    }
    for (Map.Entry<Path, ByteArrayOutputStream> file : files.entrySet()) {
      disk.createDirectories(file.getKey().getParent());
      disk.replace(file.getKey(), ByteBuffer.wrap(file.getValue().toByteArray()));
    }
  }

  private static void write(Machine machine, String mark) throws IOException {
    machine.disk.replace(MARK, ByteBuffer.wrap(Machine.bytes(mark)));
  }

  private static void assertJoined(Machine machine) {
    assertThat(contents(machine.store())).hasSize(8).isEqualTo(EXPECTED);
    assertThat(machine.disk.list(Machine.ROOT)).noneMatch(name -> name.matches("group.*|clu.*"));
  }

  @Test
  void theFirstStartJoinsTheGroupsIntoAnOrdinaryStore() {
    try (Machine machine = BACKUP.copy()) {
      assertJoined(machine);
      StoreManager store = machine.store();
      long highest = store.list(null, 100).stream().mapToLong(ExtentInfo::serial).max().orElse(0);
      assertThat(store.open(ExtentId.named("later"), Kind.RANDOM.options()).info().serial())
          .isEqualTo(highest + 1);
      Due again = Due.at(AssignedKeys.time(cancelledTimer));
      assertThat(machine.open(Kind.TIMER).put(again, new byte[1]).key())
          .as("the key after that of a cancelled timer")
          .isEqualTo(cancelledTimer + 1);
      RequestTag retry = new RequestTag(PRODUCER, 1, 1, 0);
      ByteBuffer batch = new Batch().add(new byte[1]).encode();
      Machine.refused(
          ErrorCode.PRODUCER_EXPIRED,
          () ->
              ExtentException.await(
                  machine.open(Kind.CHUNKY).putEncoded(batch, Ack.DURABLE, retry)));
      machine.close();
      assertThat(Examination.verify(machine).findings()).isEmpty();
    }
  }

  @Test
  @Timeout(value = 10, unit = TimeUnit.MINUTES)
  void aStartFinishesAJoinThatWasCutShortAtAnyCall() {
    int cuts = 0;
    for (boolean cut = true; cut; cuts++) {
      Random random = new Random(cuts);
      try (Machine machine = BACKUP.copy()) {
        cut = !startsWithin(machine, cuts);
        if (random.nextBoolean()) {
          // What a killed process left unsynced is lost only once the next has acted on it.
          machine.kill();
          startsWithin(machine, random.nextInt(30));
        }
        machine.cutPower(random);
        assertJoined(machine);
      }
    }
    assertThat(cuts).isGreaterThan(50);
  }

  private static boolean startsWithin(Machine machine, int calls) {
    machine.disk.cutPowerAfter(calls);
    try {
      machine.store();
    } catch (ExtentException e) {
      assertThat(machine.disk.hasPower()).as("power at %s", e).isFalse();
    }
    return machine.disk.hasPower();
  }

  @Test
  void aFullDiskLeavesThePartsForTheNextStart() {
    try (Machine machine = BACKUP.copy()) {
      machine.disk.setCapacityBytes(machine.disk.bytesUnder(Machine.ROOT) + 5000);
      Machine.refused(ErrorCode.DISK_FULL, machine::store);
      Machine.refused(ErrorCode.UNSUPPORTED, () -> machine.builder().openOffline(Kind.CHUNKY.id()));
      Machine.refused(ErrorCode.UNSUPPORTED, () -> Examination.repair(machine));
      machine.disk.setCapacityBytes(Long.MAX_VALUE);
      assertJoined(machine);
    }
  }

  private static String refusedUntouched(Machine machine, ErrorCode code) throws IOException {
    Map<Path, ByteBuffer> before = machine.everyFile();
    String message = Machine.refused(code, machine::store).getMessage();
    assertThat(machine.everyFile()).isEqualTo(before);
    return message;
  }

  @Test
  void aNewerFormatOfAnyFileIsRefusedUntouched() throws IOException {
    Machine marked = BACKUP.copy();
    write(marked, "extentd cluster backup 2\nwhatever follows");
    refusedUntouched(marked, ErrorCode.UNSUPPORTED_VERSION);
    for (Path file : BACKUP.files("group-2", "")) {
      Machine machine = BACKUP.copy();
      machine.makeNewer(file);
      assertThat(refusedUntouched(machine, ErrorCode.UNSUPPORTED_VERSION)).contains("" + file);
    }
  }

  @ParameterizedTest
  @CsvSource({"1, fewer groups", "3, group-3/checkpoint", "two, how many groups"})
  void aWrongCountIsRefusedUntouched(String count, String words) throws IOException {
    Machine machine = BACKUP.copy();
    write(machine, "extentd cluster backup 1\n" + count + "\n");
    assertThat(refusedUntouched(machine, ErrorCode.CORRUPT)).contains(words);
  }

  @ParameterizedTest
  @CsvSource({"CHUNKY, the extent \"CHUNKY\"", "other, an extent with the serial number 1"})
  void aPartOfAnotherClusterIsRefusedUntouched(String name, String words) throws IOException {
    Machine machine = BACKUP.copy();
    try (Machine other = new Machine()) {
      other.store().open(ExtentId.named(name), Kind.CHUNKY.options());
      copy(other.store().share(3, id -> true), machine.disk, ClusterCopy.partIn(Machine.ROOT, 3));
    }
    write(machine, ClusterCopy.index(3));
    assertThat(refusedUntouched(machine, ErrorCode.CORRUPT)).contains("groups 2 and 3", words);
  }

  @Test
  void aBackupThatIsCopiedOverAStoreDoesNotReplaceIt() throws IOException {
    Machine machine = BACKUP.copy();
    try (Machine other = new Machine()) {
      other.open(Kind.CHUNKY).put(new byte[1]);
      copy(other.store().snapshot(), machine.disk, Machine.ROOT);
    }
    assertThat(refusedUntouched(machine, ErrorCode.INVALID_ARGUMENT)).contains("both a store");
  }

  @Test
  void aDamagedPartCanBeRepairedAndThenJoined() throws IOException {
    try (Machine machine = BACKUP.copy()) {
      for (Path table : machine.files("group-1", ".bubt")) {
        int at = machine.find(table, "INCREASING 205");
        if (at >= 0) {
          machine.flipBit(table, at);
        }
      }
      assertThat(Machine.refused(ErrorCode.CORRUPT, machine::store))
          .hasMessageContaining("group-1");
      Path part = ClusterCopy.partIn(Machine.ROOT, 1);
      StoreRepair tool = new StoreRepair(machine.disk, part, Machine.TINY);
      assertThat(tool.repair(finding -> {}).damaged()).isTrue();
      assertThat(tool.verify(finding -> {}).damaged()).isFalse();

      assertThat(contents(machine.store()))
          .containsOnlyKeys(EXPECTED.keySet())
          .containsEntry(Kind.RANDOM.id(), EXPECTED.get(Kind.RANDOM.id()))
          .isNotEqualTo(EXPECTED);
      machine.close();
      assertThat(Examination.verify(machine).findings()).isEmpty();
    }
  }

  @Test
  void aReplicaOutsideABackupIsNotRepaired() throws IOException {
    Machine machine = BACKUP.copy();
    machine.disk.delete(MARK);
    Path part = ClusterCopy.partIn(Machine.ROOT, 1);
    StoreRepair tool = new StoreRepair(machine.disk, part, Machine.TINY);
    Machine.refused(ErrorCode.UNSUPPORTED, () -> tool.repair(finding -> {}));
  }
}
