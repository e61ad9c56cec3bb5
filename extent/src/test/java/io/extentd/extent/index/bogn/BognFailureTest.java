package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.io.SimulatedDisk.Call;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BognFailureTest extends BognFixture {
  private static final Path MANIFEST = DIRECTORY.resolve("manifest");
  private static final Path SPARE = DIRECTORY.resolve("manifest.spare");

  @Test
  void aRemovalThatLeavesAFileSaysSoAndCanBeTriedAgain() {
    Settings spread = STILL.with("bubt.diskpaths", "/a");
    open(spread);
    putAndCommit(0, 10, 1);
    disk.intercept(
        (call, path) -> {
          if (call == Call.DELETE && path.toString().endsWith(".bubt")) {
            throw new IOException("Input/output error");
          }
        });

    assertFails(ErrorCode.IO_ERROR, index::destroy);

    disk.intercept((call, path) -> {});
    Bogn.remove(disk, DIRECTORY, spread);
    assertThat(files("")).isEmpty();
  }

  @Test
  void aFullDiskRefusesWritesKeepsReadsAndResumesByItself() {
    open(MERGING.with("memory", "32KiB"));
    commit("");
    disk.setCapacityBytes(disk.bytesUnder(DIRECTORY) + 1000);
    put(0, 1000, 1);
    assertFails(ErrorCode.DISK_FULL, index::awaitRoom);
    assertFails(ErrorCode.DISK_FULL, () -> index.set(key(1), NO_DATA));
    assertFails(ErrorCode.DISK_FULL, () -> commit("x"));
    put(1000, 1010, 1);
    assertThat(count()).isEqualTo(1010);
    eventually(() -> assertThat(files(".bubt")).isEmpty());

    disk.setCapacityBytes(Long.MAX_VALUE);
    eventually(() -> assertThat(catchThrowable(index::awaitRoom)).isNull());
    commit("y");
    open(STILL);
    assertThat(count()).isEqualTo(1010);
  }

  @Test
  void aMergeThatFindsNoRoomRemovesItsFilesAndTriesAgain() {
    open(STILL);
    putAndCommit(0, 2000, 2);
    putAndCommit(1, 2000, 2);
    AtomicInteger writes = new AtomicInteger();
    AtomicInteger refusals = new AtomicInteger();
    disk.intercept(
        (call, path) -> {
          if (call == SimulatedDisk.Call.WRITE
              && refusals.get() < 3
              && writes.incrementAndGet() % 4 == 0) {
            refusals.incrementAndGet();
            throw new DiskFullException(path);
          }
        });
    open(MERGING.with("filesize", "16KiB"));
    eventually(() -> assertThat(levels()).containsExactly(2000L));
    assertThat(refusals).hasValue(3);
    eventually(() -> assertThat(files(".bubt")).hasSize(index.snapshots().get(0).files()));
  }

  @Test
  void tooManyLevelsOnAFullDiskAreAnErrorAndNotAHang() {
    open(STILL);
    for (int i = 0; i < Health.MAX_LEVELS; i++) {
      putAndCommit(i, 500, 50);
    }
    disk.setCapacityBytes(disk.bytesUnder(DIRECTORY));
    open(MERGING);
    assertFails(ErrorCode.DISK_FULL, index::awaitRoom);
    disk.setCapacityBytes(Long.MAX_VALUE);
    eventually(() -> assertThat(catchThrowable(index::awaitRoom)).isNull());
  }

  @ParameterizedTest
  @CsvSource({"SYNC,.bubt", "SYNC,.spare", "RENAME,.spare", "SYNC_DIRECTORY,index"})
  void aFailedSyncIsFinalAndLosesNoCommit(SimulatedDisk.Call failing, String suffix) {
    open(MERGING);
    putAndCommit(0, 100, 1);
    AtomicInteger failures = new AtomicInteger();
    disk.intercept(
        (call, path) -> {
          if (call == failing
              && path.toString().endsWith(suffix)
              && failures.getAndIncrement() == 0) {
            throw new IOException("Input/output error");
          }
        });
    put(100, 110, 1);
    assertFails(ErrorCode.IO_ERROR, () -> commit("x"));
    assertFails(ErrorCode.IO_ERROR, () -> commit("y"));
    assertFails(ErrorCode.IO_ERROR, index::awaitRoom);
    assertThat(count()).isEqualTo(110);
    index.close();
    assertThat(failures).hasValue(1);
    open(STILL);
    assertThat(count()).isEqualTo(100);
  }

  @Test
  void noTableIsRemovedOnceAManifestIsInDoubt() throws IOException {
    open(STILL);
    putAndCommit(0, 100, 1);
    index.close();
    Path table = files(".bubt").get(0);
    Storage storage = Storage.read(disk, DIRECTORY, BognOptions.of(disk, STILL));
    storage.start();
    AtomicBoolean renamed = new AtomicBoolean();
    disk.intercept(
        (call, path) -> {
          if (call == Call.SYNC_DIRECTORY && renamed.get()) {
            throw new IOException("Input/output error");
          }
          renamed.compareAndSet(false, call == Call.RENAME);
        });
    assertThatThrownBy(() -> storage.write(storage.found().commit(), storage.found().levels()))
        .isInstanceOf(SyncFailedException.class);

    // As a merge does that ends before the failure is known to it.
    storage.folders().removeLater(table);
    storage.folders().removeObsolete();
    storage.close(false);

    assertThat(files(".bubt")).contains(table);
  }

  @Test
  void powerMayFailAtAnyCallOfACommitOrAMerge() {
    Settings settings = STILL.with("filesize", "4KiB");
    boolean finished = false;
    for (int calls = 0; !finished; calls++) {
      disk = new SimulatedDisk();
      open(settings);
      disk.cutPowerAfter(calls);
      long acknowledged = 0;
      try {
        putAndCommit(0, 100, 2);
        acknowledged = 50;
        putAndCommit(1, 100, 2);
        acknowledged = 100;
        index.compact(true);
        finished = disk.hasPower();
      } catch (ExtentException e) {
        assertThat(e.code()).isEqualTo(ErrorCode.IO_ERROR);
      }
      cutPower(new Random(calls));
      open(settings);
      index.validate();
      assertThat(count()).isIn(acknowledged, Math.min(100, acknowledged + 50));
    }
  }

  @Test
  void aLostTableOrAManifestWithoutItsSpareStopsTheStartAndChangesNothing() throws IOException {
    open(STILL);
    putAndCommit(0, 100, 1);
    index.close();
    disk.replace(DIRECTORY.resolve("0000000009.bubt"), Buffers.heap(5));
    Path table = files(".bubt").get(0);
    Path aside = DIRECTORY.resolve("aside");
    disk.delete(SPARE);
    flip(MANIFEST, 30);
    assertStartFails(MANIFEST);
    flip(MANIFEST, 30);
    for (Path missing : List.of(MANIFEST, table)) {
      disk.rename(missing, aside);
      assertStartFails(missing);
      disk.rename(aside, missing);
    }
    open(MERGING);
    eventually(() -> assertThat(files(".bubt")).containsExactly(table));
  }

  @Test
  void aDamagedManifestIsSetAsideAndRebuiltFromItsSpare() throws IOException {
    open(STILL);
    putAndCommit(0, 100, 1);
    index.close();
    ByteBuffer intact = disk.readAll(MANIFEST);
    flip(MANIFEST, 30);
    ByteBuffer damaged = disk.readAll(MANIFEST);
    open(MERGING);
    assertThat(count()).isEqualTo(100);
    assertThat(disk.readAll(MANIFEST)).isEqualTo(disk.readAll(SPARE)).isEqualTo(intact);
    assertThat(disk.readAll(DIRECTORY.resolve("manifest.damaged"))).isEqualTo(damaged);
  }

  @Test
  void theSpareOfACommitThatFailedIsNotTakenForTheManifest() throws IOException {
    open(STILL);
    putAndCommit(0, 100, 1);
    disk.intercept(
        (call, path) -> {
          if (call == SimulatedDisk.Call.RENAME) {
            throw new DiskFullException(path);
          }
        });
    put(100, 200, 1);
    assertFails(ErrorCode.DISK_FULL, () -> commit("x"));
    index.close();
    disk.intercept((call, path) -> {});
    disk.delete(MANIFEST);
    open(MERGING);
    assertThat(count()).isEqualTo(100);
  }

  @Test
  void aDamagedTableIsReportedAndKeptWhileTheRestIsServedAndMerged() throws IOException {
    open(STILL);
    putAndCommit(0, 2000, 2);
    Path damaged = files(".bubt").get(0);
    putAndCommit(1, 2000, 2);
    putAndCommit(2000, 3000, 1);
    flip(damaged, 50_000);
    open(MERGING);
    eventually(() -> assertThat(levels()).containsExactly(2000L, 1000L));
    assertThat(index.get(key(2))).isPresent();
    assertThat(index.get(key(1998))).isPresent();
    assertThatThrownBy(this::count).hasMessageStartingWith("CORRUPT: " + damaged);
    assertThatThrownBy(index::validate).hasMessageStartingWith("CORRUPT: " + damaged);
    assertFails(ErrorCode.CORRUPT, () -> index.compact(true));
    assertThat(disk.exists(damaged)).isTrue();
  }

  @Test
  void aTableInAnothersPlaceIsDamage() throws IOException {
    open(STILL);
    putAndCommit(0, 100, 1);
    putAndCommit(100, 200, 1);
    index.close();
    disk.replace(files(".bubt").get(0), disk.readAll(files(".bubt").get(1)));
    open(STILL);
    assertThat(index.mightContain(key(5), 16)).isTrue();
    assertFails(ErrorCode.CORRUPT, () -> index.get(key(5)));
  }

  @Test
  void anOpenIndexCannotBeOpenedCompactedOrRemoved(@TempDir Path folder) {
    Path directory = folder.resolve("index");
    try (Bogn first = Bogn.open(directory, MERGING);
        Bogn reader = Bogn.open(directory, STILL)) {
      first.set(key(1), value(1));
      first.commit(NO_DATA).join();
      assertFails(ErrorCode.LOCKED, () -> Bogn.open(directory, MERGING));
      assertFails(ErrorCode.LOCKED, () -> Bogn.compact(Disk.local(), directory, STILL, true));
      assertFails(ErrorCode.LOCKED, () -> Bogn.remove(Disk.local(), directory, STILL));
      first.close();
      // What it read at its start is out of date now.
      assertFails(ErrorCode.LOCKED, () -> ExtentException.await(reader.commit(NO_DATA)));
    }
    Bogn.remove(Disk.local(), directory, STILL);
    assertThat(directory).doesNotExist();
  }

  private void assertStartFails(Path file) throws IOException {
    Map<Path, ByteBuffer> before = contents();
    assertThatThrownBy(() -> open(MERGING)).hasMessageStartingWith("CORRUPT: " + file);
    assertThat(contents()).isEqualTo(before);
  }
}
