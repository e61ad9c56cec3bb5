package io.extentd.extent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.Message;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import io.extentd.format.Crc;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** A store on a simulated disk, with sizes so small that a test reaches every kind of file. */
final class Machine implements AutoCloseable {
  static final Path ROOT = Path.of("/data");
  static final Settings TINY =
      Settings.of(
          Map.of(
              "chunky.chunksize", "4KiB",
              "journal.segmentsize", "4KiB",
              "journal.checkpointsize", "8KiB",
              "rockstor.memory", "32KiB",
              "rockstor.filesize", "8KiB",
              "limits.openfiles", 4,
              "disk.reserve", 0));

  final SteppedClock clock = new SteppedClock();
  SimulatedDisk disk = new SimulatedDisk();
  Settings settings = TINY;
  private StoreManager store;

  StoreManager.Builder builder() {
    return StoreManager.builder(ROOT).disk(disk).clock(clock).settings(settings);
  }

  /** Returns the store, starting it if it is stopped. */
  StoreManager store() {
    if (store == null) {
      store = builder().open();
    }
    return store;
  }

  ExtentStore open(Kind kind) {
    return store().open(kind.id(), kind.options());
  }

  void cutPower(Random random) {
    replaceDisk(disk.reboot(random));
  }

  void kill() {
    replaceDisk(disk.kill());
  }

  /** Returns a machine with a copy of the disk. This one's store must be stopped. */
  Machine copy() {
    Machine copy = new Machine();
    copy.disk = disk.kill();
    kill();
    return copy;
  }

  private void replaceDisk(SimulatedDisk next) {
    close();
    disk = next;
  }

  List<Path> files(String folder, String suffix) {
    return disk.filesUnder(ROOT.resolve(folder)).stream()
        .filter(path -> path.toString().endsWith(suffix))
        .toList();
  }

  /** Returns the bytes of every file. */
  Map<Path, ByteBuffer> everyFile() throws IOException {
    Map<Path, ByteBuffer> files = new HashMap<>();
    for (Path file : files("", "")) {
      files.put(file, disk.readAll(file));
    }
    return files;
  }

  void flipBit(Path file, long offset) throws IOException {
    try (DiskFile open = disk.open(file, Disk.Mode.WRITE)) {
      ByteBuffer one = ByteBuffer.allocate(1);
      open.readFully(one, offset);
      open.write(one.put(0, (byte) (one.get(0) ^ 1)).flip(), offset);
    }
  }

  /** Gives a file the preamble of a later format version. */
  void makeNewer(Path file) throws IOException {
    ByteBuffer newer = disk.readAll(file).putInt(4, 2);
    disk.replace(file, newer.putInt(8, Crc.of(newer, 0, 8)));
  }

  /** Returns where some text first stands in a file, or -1. */
  int find(Path file, String text) throws IOException {
    return StandardCharsets.ISO_8859_1.decode(disk.readAll(file)).toString().indexOf(text);
  }

  /** Returns the first file of a kind that holds some text. */
  Path fileWith(String folder, String suffix, String text) throws IOException {
    for (Path file : files(folder, suffix)) {
      if (find(file, text) >= 0) {
        return file;
      }
    }
    throw new AssertionError("no file holds " + text);
  }

  /** Stops the store cleanly. */
  @Override
  public void close() {
    if (store != null) {
      store.close();
      store = null;
    }
  }

  static List<Message> all(Extent extent) {
    List<Message> messages = new ArrayList<>();
    for (long from = 0; from != Position.EOX; ) {
      Page page = extent.getMany(from, 1000, Position.EOX);
      messages.addAll(page.messages());
      from = page.next().address();
    }
    return messages;
  }

  static List<String> texts(Extent extent) {
    return all(extent).stream().map(Message::text).toList();
  }

  static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  static ExtentException refused(ErrorCode code, ThrowingCallable call) {
    ExtentException error = catchThrowableOfType(ExtentException.class, call);
    assertThat(error)
        .as("the refusal")
        .isNotNull()
        .extracting(ExtentException::code)
        .isEqualTo(code);
    return error;
  }
}
