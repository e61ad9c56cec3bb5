package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.ErrorCode;
import io.extentd.extent.index.Entry;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BognLogTest extends BognFixture {
  private static final Settings LOGGED = STILL.with("logpath", "");

  @Test
  void everyWriteThatReturnedSurvivesAPowerCutAndACommitEmptiesTheLog() {
    open(LOGGED);
    put(0, 10, 1);
    index.delete(key(3));
    cutPower(new Random(1));
    open(LOGGED);
    assertThat(count()).isEqualTo(9);
    assertThat(index.set(key(20), NO_DATA).cas()).isEqualTo(12);
    commit("");
    assertThat(files(".log")).isEmpty();
  }

  @Test
  void aTornTailIsPassedOverAndLaterWritesAreKept() throws IOException {
    open(LOGGED);
    put(0, 5, 1);
    put(5, 10, 1);
    index.close();
    try (DiskFile log = disk.open(files(".log").get(0), Disk.Mode.WRITE)) {
      log.write(Buffers.heap(500), log.size() - 300);
    }
    open(LOGGED);
    assertThat(count()).isEqualTo(5);
    put(20, 22, 1);
    open(LOGGED);
    assertThat(count()).isEqualTo(7);
  }

  @Test
  void damageBeforeTheLastRecordStopsTheStart() throws IOException {
    open(LOGGED);
    index.set(key(1), NO_DATA);
    Path log = files(".log").get(0);
    long firstRecordEnd = disk.bytesUnder(log);
    index.set(key(2), NO_DATA);
    index.close();
    for (int offset = 0; offset < firstRecordEnd; offset++) {
      flip(log, offset);
      Map<Path, ByteBuffer> before = contents();
      assertThatThrownBy(() -> open(LOGGED)).hasMessageStartingWith("CORRUPT: " + log);
      assertThat(contents()).isEqualTo(before);
      flip(log, offset);
    }
  }

  @Test
  void aMissingLogFileStopsTheStart() throws IOException {
    for (int i = 0; i < 3; i++) {
      open(LOGGED);
      index.set(key(i), NO_DATA);
    }
    index.close();
    disk.delete(files(".log").get(1));
    assertFails(ErrorCode.CORRUPT, () -> open(LOGGED));
  }

  @Test
  void aWriteThatTheLogHasNoRoomForChangesNothing() {
    open(LOGGED);
    index.set(key(1), value(1));
    disk.setCapacityBytes(disk.bytesUnder(DIRECTORY) + 500);
    assertFails(ErrorCode.DISK_FULL, () -> put(10, 20, 1));
    assertThat(count()).isEqualTo(1);
    index.set(key(2), value(2));
    open(LOGGED);
    assertThat(index.scan().map(Entry::cas)).containsExactly(1L, 2L);
  }

  @Test
  void powerMayFailAgainWhileATornFileIsReused() throws IOException {
    for (int seed = 0; seed < 60; seed++) {
      disk = new SimulatedDisk();
      open(LOGGED);
      put(0, 10, 1);
      index.close();
      try (DiskFile log = disk.open(files(".log").get(0), Disk.Mode.WRITE)) {
        log.truncate(log.size() - 1);
      }
      open(LOGGED);
      disk.cutPowerAfter(seed % 6);
      assertFails(ErrorCode.IO_ERROR, () -> put(0, 5, 1));
      cutPower(new Random(seed));
      open(LOGGED);
      assertThat(count()).isIn(0L, 5L);
    }
  }

  @Test
  void aWriteWhoseSyncFailedSurvivesAPowerCutOnceAStartHasServedIt() {
    open(LOGGED);
    put(0, 10, 1);
    disk.intercept(
        (call, path) -> {
          if (call == SimulatedDisk.Call.SYNC) {
            disk.forgetUnsynced(path);
            throw new IOException("Input/output error");
          }
        });
    assertFails(ErrorCode.IO_ERROR, () -> put(10, 20, 1));
    disk.intercept((call, path) -> {});
    open(LOGGED);
    assertThat(count()).isEqualTo(20);
    put(20, 30, 1);
    cutPower(new Random(1));
    open(LOGGED);
    assertThat(count()).isEqualTo(30);
  }

  @Test
  void aWriteWhoseSyncFailedStaysGoneAfterAPowerCutOnceAStartHasNotServedIt() {
    Settings apart = STILL.with("logpath", "/log");
    open(apart);
    put(0, 10, 1);
    try (Gate flush = new Gate(disk, "bogn-flush")) {
      index.commit(NO_DATA);
      flush.awaitArrival();
      disk.intercept(this::failASyncThatStoresItsRecord);
      assertFails(ErrorCode.IO_ERROR, () -> put(10, 20, 1));
    }
    eventually(() -> assertThat(files(".log")).isEmpty());
    open(apart);
    assertThat(count()).isEqualTo(10);

    SimulatedDisk started = disk;
    Random random = new Random(1);
    for (int boot = 0; boot < 10; boot++) {
      disk = started.reboot(random);
      open(apart);
      assertThat(count()).isEqualTo(10);
    }
  }

  private void failASyncThatStoresItsRecord(SimulatedDisk.Call call, Path path) throws IOException {
    if (call == SimulatedDisk.Call.SYNC && disk.bytesUnder(path) > VALUE_BYTES) {
      disk.intercept((later, file) -> {});
      try (DiskFile log = disk.open(path, Disk.Mode.READ)) {
        log.sync();
      }
      throw new IOException("Input/output error");
    }
  }

  @Test
  void aCallersInterruptDoesNotBreakTheLog(@TempDir Path folder) {
    try (Bogn local = Bogn.open(folder, LOGGED)) {
      Thread.currentThread().interrupt();
      local.set(key(1), value(1));
      assertThat(Thread.interrupted()).isTrue();
      local.set(key(2), value(2));
    }
    try (Bogn local = Bogn.open(folder, LOGGED)) {
      assertThat(local.scan()).hasSize(2);
    }
  }

  @Test
  void overwritesDoNotGrowTheLogWithoutBound() {
    open(LOGGED.with("memory", "32KiB"));
    for (int i = 0; i < 1000; i++) {
      index.set(key(1), value(i));
    }
    eventually(
        () ->
            assertThat(files(".log").stream().mapToLong(disk::bytesUnder).sum())
                .isLessThan(33 << 10));
  }

  @Test
  void logpathPlacesTheLogAndChangesOnlyOnceItsWritesAreCommitted() {
    open(STILL.with("logpath", "/fast"));
    index.set(key(1), value(1));
    assertThat(files(".log")).singleElement().matches(path -> path.startsWith("/fast"));
    assertThatThrownBy(() -> open(STILL)).hasMessageContaining("logpath=\"/fast\"");
    open(STILL.with("logpath", "/fast"));
    commit("");
    open(LOGGED);
    index.set(key(2), value(2));
    open(LOGGED);
    assertThat(count()).isEqualTo(2);
  }
}
