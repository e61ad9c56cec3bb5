package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.Ack;
import io.extentd.AssignedKeys;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.backup.Piece;
import io.extentd.extent.commit.Snapshot;
import io.extentd.extent.commit.SnapshotReader;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.PinnedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class SnapshotTest {
  private final Machine machine = new Machine();
  private final List<String> damage = new ArrayList<>();

  @AfterEach
  void stop() {
    machine.close();
  }

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("seeds", 2));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void aSnapshotIsTheStoreAsItWasWhateverHappensBeforeItIsRead(int seed) throws IOException {
    Random random = new Random(seed);
    List<Snapshot> snapshots = new ArrayList<>();
    List<List<Object>> expected = new ArrayList<>();
    for (int step = 0; step < 500; step++) {
      if (step % 100 == 0) {
        expected.add(contents(machine));
        snapshots.add(machine.store().snapshot());
      }
      machine.clock.step(Duration.ofMillis(random.nextInt(10)));
      change(Kind.values()[random.nextInt(Kind.values().length)], step, random);
    }
    for (int i = 0; i < snapshots.size(); i++) {
      try (Machine copy = copyOf(snapshots.get(i))) {
        assertThat(Examination.verify(copy).findings()).isEmpty();
        assertThat(contents(copy)).as("snapshot %d", i).isEqualTo(expected.get(i));
        for (Kind kind : Kind.values()) {
          copy.open(kind).delete();
        }
      }
    }
    assertThat(damage).isEmpty();
  }

  private static List<Object> contents(Machine machine) {
    List<Object> contents = new ArrayList<>();
    for (Kind kind : Kind.values()) {
      try (ExtentStore extent = machine.open(kind)) {
        List<Message> messages = Machine.all(extent);
        assertThat(extent.info().messages()).isEqualTo(messages.size());
        contents.add(List.of(kind, messages, extent.info().sealed(), extent.consumers()));
      }
    }
    return contents;
  }

  private void change(Kind kind, int step, Random random) {
    try (ExtentStore extent = machine.open(kind)) {
      List<Message> messages = Machine.all(extent);
      int choice = random.nextInt(80);
      if (choice == 0 || (choice < 16 && extent.info().sealed())) {
        extent.delete();
      } else if (choice == 1) {
        extent.seal();
      } else if (choice < 24 && !messages.isEmpty()) {
        long address = messages.get(random.nextInt(messages.size())).address();
        if (choice < 8) {
          extent.purge(address);
        } else if (choice < 16 && kind != Kind.CHUNKY && !isDue(kind, address)) {
          extent.cancel(address);
        } else {
          extent.commitAsync("reader", address).join();
        }
      } else if (!extent.info().sealed()) {
        extent.put(randomBatch(kind, step, random));
      }
    }
  }

  private boolean isDue(Kind kind, long address) {
    return kind == Kind.TIMER && !AssignedKeys.time(address).isAfter(machine.clock.instant());
  }

  private static Batch randomBatch(Kind kind, int step, Random random) {
    Batch batch = new Batch();
    for (int i = random.nextInt(5); i >= 0; i--) {
      byte[] payload = new byte[random.nextInt(400)];
      random.nextBytes(payload);
      switch (kind) {
        case TIMER -> batch.add(Due.after(Duration.ofMillis(random.nextInt(500))), payload);
        case RANDOM -> batch.add(10L * step + i, payload);
        default -> batch.add(payload);
      }
    }
    return batch;
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void aSnapshotOfABusyStoreIsOneMomentAfterAllThatWasAcknowledged(Kind kind) throws IOException {
    ExtentStore extent = machine.open(kind);
    AtomicLong acknowledged = new AtomicLong();
    AtomicBoolean stopped = new AtomicBoolean();
    CompletableFuture<?> writer =
        CompletableFuture.runAsync(
            () -> {
              for (long key = 0; !stopped.get(); acknowledged.set(++key)) {
                extent.put(new Batch().add(key, bytes(key + " ".repeat(300))), Ack.BUFFERED);
                if (key % 50 == 49) {
                  extent.commitAsync("reader", key);
                  extent.purge(key - 40);
                }
              }
            });
    try {
      for (int round = 1; round <= Integer.getInteger("seeds", 10); round++) {
        long wanted = acknowledged.get() + 30;
        until(() -> writer.isDone() || acknowledged.get() > wanted);
        long before = acknowledged.get();
        try (Machine copy = copyOf(machine.store().snapshot())) {
          checkIsOneMoment(copy.open(kind), before);
        }
      }
    } finally {
      stopped.set(true);
      writer.join();
    }
    assertThat(damage).isEmpty();
  }

  private static void checkIsOneMoment(ExtentStore copy, long acknowledged) {
    List<Message> messages = Machine.all(copy);
    long first = messages.get(0).key();
    long end = first + messages.size();
    assertThat(end).isGreaterThanOrEqualTo(acknowledged);
    assertThat(messages).hasSizeLessThanOrEqualTo(90);
    for (int i = 0; i < messages.size(); i++) {
      assertThat(messages.get(i).text().strip()).isEqualTo(Long.toString(first + i));
    }
    // The commit comes before each purge, and after the put that it names.
    assertThat(copy.consumer("reader").orElse(-1)).isBetween(first == 0 ? -1 : first + 39, end - 1);
  }

  @Test
  void whatIsRemovedStaysUntilTheLastSnapshotThatHasItCloses() throws IOException {
    fill();
    Snapshot first = machine.store().snapshot();
    Snapshot second = machine.store().snapshot();
    List<Path> pinned = onDisk(second);
    assertThat(pinned).anyMatch(path -> path.toString().endsWith(".index"));
    first.close();

    for (Kind kind : List.of(Kind.CHUNKY, Kind.RANDOM)) {
      try (ExtentStore extent = machine.open(kind)) {
        extent.delete();
      }
    }
    put();
    List<Path> later = new ArrayList<>(machine.files("chunks", ".chunk"));
    later.removeAll(pinned);
    machine.open(Kind.CHUNKY).purge(Position.EOX);
    until(() -> later.stream().noneMatch(machine.disk::exists));
    assertThat(pinned).allMatch(machine.disk::exists);

    second.close();
    until(
        () -> {
          machine.open(Kind.TIMER).put(new byte[2000]);
          return pinned.stream().noneMatch(machine.disk::exists);
        });
  }

  @Test
  void aSnapshotNeedsNoRoomOnTheDisk() throws IOException {
    fill();
    machine.disk.setCapacityBytes(0);
    try (Machine copy = copyOf(machine.store().snapshot())) {
      assertThat(Machine.all(copy.open(Kind.RANDOM))).hasSize(200);
    }
  }

  @ParameterizedTest
  @CsvSource({".chunk, flip", ".chunk, cut", ".chunk, lose", ".bubt, flip", ".bubt, lose"})
  void aDamagedFileIsNamedOnce(String suffix, String harm) throws IOException {
    fill();
    Snapshot snapshot = machine.store().snapshot();
    Path file =
        onDisk(snapshot).stream().filter(p -> p.toString().endsWith(suffix)).findFirst().get();
    switch (harm) {
      case "flip" -> machine.flipBit(file, 200);
      case "lose" -> machine.disk.delete(file);
      default -> {
        try (DiskFile open = machine.disk.open(file, Disk.Mode.WRITE)) {
          open.truncate(200);
        }
      }
    }
    copyOf(snapshot).close();
    assertThat(damage).singleElement().asString().startsWith(file + " is damaged: ");
  }

  @Test
  void aDamagedJournalGivesNoSnapshot() throws IOException {
    machine.open(Kind.RANDOM).put(1, bytes("only in the journal"));
    Path segment = machine.files("journal", ".journal").get(0);
    machine.flipBit(segment, machine.find(segment, "only in the journal"));

    assertThat(refused(ErrorCode.CORRUPT, machine.store()::snapshot))
        .hasMessageContaining(segment.toString());
  }

  @Test
  void damageToTheLastRecordOfACopyDoesNotPassForATornTail() throws IOException {
    machine.open(Kind.RANDOM).put(1, bytes("the last"));
    try (Machine copy = copyOf(machine.store().snapshot())) {
      Path segment = copy.files("journal", ".journal").get(0);
      copy.flipBit(segment, copy.find(segment, "the last"));
      refused(ErrorCode.CORRUPT, copy::store);
    }
  }

  @Test
  void aSnapshotEndsWithItsStore() {
    fill();
    StoreManager store = machine.store();
    SnapshotReader reader = new SnapshotReader(store.snapshot());
    store.close();

    refused(ErrorCode.CLOSED, reader::next);
    refused(ErrorCode.CLOSED, store::snapshot);
    reader.close();
    assertThat(machine.disk.openFiles()).isZero();
  }

  /** Leaves both engines with several files, all of them checkpointed. */
  private void fill() {
    put();
    machine.close();
  }

  private void put() {
    for (Kind kind : List.of(Kind.CHUNKY, Kind.RANDOM)) {
      try (ExtentStore extent = machine.open(kind)) {
        for (int key = 0; key < 200; key++) {
          extent.put(key, new byte[100]);
        }
      }
    }
  }

  private static List<Path> onDisk(Snapshot snapshot) {
    return snapshot.files().stream()
        .map(PinnedFile::path)
        .filter(path -> path.toString().matches(".*\\.(journal|bubt|chunk|index)"))
        .toList();
  }

  private Machine copyOf(Snapshot snapshot) throws IOException {
    Machine copy = new Machine();
    try (SnapshotReader reader = new SnapshotReader(snapshot)) {
      for (Piece piece = next(reader); !piece.isEnd(); piece = next(reader)) {
        Path path = Machine.ROOT.resolve(piece.file());
        copy.disk.createDirectories(path.getParent());
        try (DiskFile file = copy.disk.open(path, Disk.Mode.WRITE)) {
          file.write(piece.bytes(), piece.offset());
        }
        if (!piece.damage().isEmpty()) {
          damage.add(piece.damage());
        }
      }
    }
    return copy;
  }

  private static Piece next(SnapshotReader reader) {
    return reader.next(150, ByteBuffer::allocate);
  }

  private static void until(Callable<Boolean> condition) {
    await().pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(2)).until(condition);
  }
}
