package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;

/** An index on a simulated disk, with a clock to step and numbered keys to fill it with. */
abstract class BognFixture {
  static final Path DIRECTORY = Path.of("/index");
  static final byte[] NO_DATA = {};
  static final int VALUE_BYTES = 100;

  /** Larger than memory, with no log, and with nothing done in the background. */
  static final Settings STILL =
      Settings.of(
          Map.of(
              "durable",
              true,
              "dgm",
              true,
              "autocommit",
              0,
              "logpath",
              "none",
              "compacttick",
              0,
              "memory",
              "4MiB",
              "filterprefix",
              16));

  /** As {@link #STILL}, but merging, and with a new level for each commit. */
  static final Settings MERGING = STILL.with("compacttick", "2ms").with("flushratio", 1e9);

  SimulatedDisk disk = new SimulatedDisk();
  volatile Instant now = Instant.parse("2027-01-01T00:00:00Z");
  Bogn index;

  @AfterEach
  void closeLeavesNoFileOpen() {
    disk.intercept((call, path) -> {});
    if (index != null) {
      index.close();
    }
    assertThat(disk.openFiles()).isZero();
  }

  /** Closes the index if it is open, and opens it. */
  void open(Settings settings) {
    if (index != null) {
      index.close();
    }
    index = Bogn.open(disk, DIRECTORY, settings, () -> now);
  }

  /** Cuts the power, and takes the disk as the next boot finds it. */
  void cutPower(Random random) {
    SimulatedDisk next = disk.reboot(random);
    index.close();
    disk = next;
  }

  void commit(String data) {
    ExtentException.await(index.commit(bytes(data)));
  }

  /** Writes the keys from one number up to another, a step apart, in one writer. */
  void put(long from, long to, int step) {
    try (EntryWriter writer = index.writer()) {
      for (long number = from; number < to; number += step) {
        writer.set(key(number), 16, ByteBuffer.wrap(value(number)), 0, VALUE_BYTES);
      }
    }
  }

  void putAndCommit(long from, long to, int step) {
    put(from, to, step);
    commit("");
  }

  long count() {
    return index.scan().filter(entry -> !entry.deleted()).count();
  }

  /** Returns how many entries each committed level has, newest first. */
  List<Long> levels() {
    return index.snapshots().stream().map(DiskSnapshot::entries).toList();
  }

  List<Path> files(String suffix) {
    return disk.filesUnder(Path.of("/")).stream()
        .filter(path -> path.toString().endsWith(suffix))
        .toList();
  }

  /** Returns each file's content, by which to tell that nothing has changed. */
  Map<Path, ByteBuffer> contents() throws IOException {
    Map<Path, ByteBuffer> contents = new HashMap<>();
    for (Path path : files("")) {
      contents.put(path, disk.readAll(path));
    }
    return contents;
  }

  void flip(Path path, long offset) throws IOException {
    try (DiskFile file = disk.open(path, Disk.Mode.WRITE)) {
      ByteBuffer one = Buffers.heap(1);
      file.readFully(one, offset);
      file.write(one.put(0, (byte) (one.get(0) ^ 4)).flip(), offset);
    }
  }

  /** Returns once a whole tick's merging is done, which the drop of a small level shows. */
  void awaitTick() {
    for (int tick = 0; tick < 3; tick++) {
      long unused = Long.MAX_VALUE - index.sequence() - 1;
      putAndCommit(unused, unused + 1, 1);
      index.discard(key(unused), key(unused + 1));
      eventually(() -> assertThat(index.get(key(unused))).isEmpty());
    }
  }

  static void eventually(ThrowingRunnable assertion) {
    await()
        .pollInterval(Duration.ofMillis(2))
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(assertion);
  }

  static void assertFails(ErrorCode code, Runnable call) {
    assertThatThrownBy(call::run).hasMessageStartingWith(code + ": ");
  }

  static byte[] key(long number) {
    return ByteBuffer.allocate(16).putLong(8, number).array();
  }

  static byte[] value(long number) {
    return ByteBuffer.allocate(VALUE_BYTES).putLong(number).array();
  }

  static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
