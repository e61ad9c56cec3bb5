package io.extentd.extent;

import static io.extentd.extent.Machine.bytes;
import static io.extentd.extent.Machine.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.SimulatedDisk.Call;
import io.extentd.extent.settings.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Disk space and descriptors are bounded, and come back. */
class ResourcesTest {
  private final Machine machine = new Machine();

  @AfterEach
  void stop() {
    machine.close();
  }

  private static Position fill(ExtentStore extent, int batches) {
    Position last = Position.NONE;
    for (int i = 0; i < batches; i++) {
      Batch batch = new Batch();
      for (int j = 0; j < 10; j++) {
        batch.add(new byte[100]);
      }
      last = extent.put(batch).get(9);
    }
    return last;
  }

  private long journalBytes() {
    return machine.disk.bytesUnder(Machine.ROOT.resolve("journal"));
  }

  private long messageBytes() {
    return machine.disk.bytesUnder(Machine.ROOT.resolve("chunks"))
        + machine.disk.bytesUnder(Machine.ROOT.resolve("index"));
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING", "TIMER"})
  void aPurgeFreesTheDisk(Kind kind) {
    ExtentStore extent = machine.open(kind);
    Position most = fill(extent, 270);
    fill(extent, 30);
    assertThat(messageBytes()).isGreaterThan(250_000);
    extent.purge(most.address());
    await().until(() -> messageBytes() < 70_000);
    assertThat(extent.info().messages()).isEqualTo(300);
    extent.purge(Position.EOX);
    await().until(() -> messageBytes() < 5_000);
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void aDeletedExtentsFilesGoWithItsLastHandle(Kind kind) {
    ExtentStore first = machine.open(kind);
    ExtentStore second = machine.open(kind);
    fill(first, 100);
    first.delete();
    first.close();
    machine.open(Kind.RANDOM).sync();
    assertThat(Machine.all(second)).hasSize(1000);
    second.close();
    await().until(() -> messageBytes() < 5_000);
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void aDeletedExtentsFilesGoAfterACrashWithAHandleOpen(Kind kind) {
    ExtentStore extent = machine.open(kind);
    fill(extent, 100);
    extent.delete();
    machine.cutPower(new Random(1));
    refused(ErrorCode.NOT_FOUND, () -> machine.store().open(kind.id(), OpenOptions.existing()));
    await().until(() -> messageBytes() < 5_000);
  }

  @Test
  void theJournalStaysShortUnderSteadyPuts() {
    ExtentStore extent = machine.open(Kind.INCREASING);
    for (int i = 0; i < 50; i++) {
      fill(extent, 10);
      assertThat(journalBytes()).isLessThan(120_000);
    }
  }

  @Test
  void putsWaitForALateSegmentRatherThanGrowTheJournal() {
    ExtentStore extent = machine.open(Kind.INCREASING);
    CompletableFuture<Boolean> released = new CompletableFuture<>();
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.RENAME && path.startsWith(Machine.ROOT.resolve("journal"))) {
            released.join();
          }
        });
    CompletableFuture<Position> puts = CompletableFuture.supplyAsync(() -> fill(extent, 100));
    try {
      await().until(() -> extent.info().messages() >= 50);
      await().during(Duration.ofMillis(300)).until(() -> !puts.isDone());
      assertThat(journalBytes()).isLessThan(24_000);
    } finally {
      released.complete(true);
    }
    puts.join();
    assertThat(Machine.all(extent)).hasSize(1000);
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void onAFullDiskPutsAreRefusedUntilAPurgeMakesRoom(Kind kind) {
    machine.settings = Machine.TINY.with("disk.reserve", "1MiB");
    machine.disk.setCapacityBytes(600_000);
    ExtentStore extent = machine.open(kind);
    refused(ErrorCode.DISK_FULL, () -> fill(extent, 1000));
    long stored = extent.info().messages();
    assertThat(Machine.all(extent)).hasSize((int) stored).hasSizeGreaterThan(1000);

    machine.close();
    ExtentStore reopened = machine.open(kind);
    assertThat(reopened.info().messages()).isEqualTo(stored);
    reopened.purge(Position.EOX);
    await().ignoreException(ExtentException.class).until(() -> fill(reopened, 50).exists());
  }

  @ParameterizedTest
  @EnumSource(names = {"CHUNKY", "INCREASING"})
  void aWriteThatFindsNoRoomStoresNothingAndPutsResume(Kind kind) {
    ExtentStore extent = machine.open(kind);
    extent.put(bytes("before"));
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.WRITE) {
            throw new DiskFullException(path);
          }
        });
    refused(ErrorCode.DISK_FULL, () -> extent.put(bytes("refused")));
    machine.disk.intercept((call, path) -> {});
    extent.put(bytes("after"));
    machine.cutPower(new Random(1));
    assertThat(Machine.texts(machine.open(kind))).containsExactly("before", "after");
  }

  @Test
  void aStartOnAFullDiskNeedsNoRoomForWhatWasPurged() {
    machine.settings = Settings.EMPTY.with("journal.segmentsize", "1MiB");
    ExtentStore extent = machine.open(Kind.CHUNKY);
    extent.purge(fill(extent, 10).address());
    await().until(() -> machine.files("chunks", ".chunk").isEmpty());
    extent.put(bytes("kept"));
    machine.kill();
    machine.disk.setCapacityBytes(1);
    assertThat(Machine.texts(machine.open(Kind.CHUNKY))).containsExactly("kept");
  }

  @Test
  void aPurgeWhoseCountFoundNoRoomIsCountedOnceThereIsSome() {
    ExtentStore extent = machine.open(Kind.RANDOM);
    extent.put(1, bytes("purged"));
    extent.put(2, bytes("kept"));
    machine.disk.intercept(
        (call, path) -> {
          if (call == Call.WRITE && extent.seekFirst().key() == 2) {
            throw new DiskFullException(path);
          }
        });
    extent.purge(1);
    machine.disk.intercept((call, path) -> {});
    await().until(() -> extent.info().messages() == 1);
  }

  @Test
  void thousandsOfExtentsShareAFewDescriptors() {
    machine.settings = Settings.EMPTY.with("limits.openfiles", 16);
    List<CompletableFuture<Position>> puts = new ArrayList<>();
    for (int i = 0; i < 4000; i++) {
      String name = "extent " + i;
      Kind kind = i % 2 == 0 ? Kind.CHUNKY : Kind.TIMER;
      puts.add(
          machine
              .store()
              .openAsync(ExtentId.named(name), kind.options())
              .thenCompose(extent -> extent.putAsync(bytes(name))));
    }
    puts.forEach(CompletableFuture::join);
    machine.cutPower(new Random(1));
    for (int i = 0; i < 4000; i++) {
      ExtentId id = ExtentId.named("extent " + i);
      assertThat(Machine.texts(machine.store().open(id, OpenOptions.existing())))
          .containsExactly("extent " + i);
    }
    assertThat(machine.disk.openFiles()).isLessThan(24);
    machine.close();
    assertThat(machine.disk.openFiles()).isZero();
  }

  @Test
  void aWrongSettingIsNamed() {
    for (String key : StoreManager.defaults().keys()) {
      machine.settings = Settings.EMPTY.with(key, "-1 or so");
      assertThat(refused(ErrorCode.INVALID_ARGUMENT, machine::store)).hasMessageContaining(key);
    }
  }
}
