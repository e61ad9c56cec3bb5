package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.SimulatedDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The files of a folder, from which each run gets a disk of its own. Immutable. */
record Image(SortedMap<Path, byte[]> files) {
  static final Path ROOT = Path.of("/data");
  static final Image EMPTY = new Image(new TreeMap<>());

  static Image of(SimulatedDisk disk) throws IOException {
    SortedMap<Path, byte[]> files = new TreeMap<>();
    for (Path file : disk.filesUnder(ROOT)) {
      files.put(file, disk.readAll(file).array());
    }
    return new Image(files);
  }

  /** Runs a read, which may fail only in the way that a damaged file makes it. */
  static boolean isRead(Runnable read) {
    try {
      read.run();
      return true;
    } catch (ExtentException e) {
      if (e.code() != ErrorCode.CORRUPT && e.code() != ErrorCode.UNSUPPORTED_VERSION) {
        throw e;
      }
      return false;
    }
  }

  /** Returns the first file whose name has an ending. */
  Path find(String ending) {
    return files.keySet().stream()
        .filter(file -> file.toString().endsWith(ending))
        .findFirst()
        .orElseThrow();
  }

  Image with(Path file, byte[] content) {
    SortedMap<Path, byte[]> changed = new TreeMap<>(files);
    changed.put(file, content);
    return new Image(changed);
  }

  Image without(Predicate<String> name) {
    SortedMap<Path, byte[]> changed = new TreeMap<>(files);
    changed.keySet().removeIf(file -> name.test(file.getFileName().toString()));
    return new Image(changed);
  }

  SimulatedDisk disk() throws IOException {
    SimulatedDisk disk = new SimulatedDisk();
    disk.createDirectories(ROOT);
    for (Path path : files.keySet()) {
      disk.createDirectories(path.getParent());
      try (DiskFile file = disk.open(path, Disk.Mode.WRITE)) {
        file.write(ByteBuffer.wrap(files.get(path)), 0);
      }
    }
    return disk;
  }

  /** Returns whether a reading met no damage. Either way it must leave no file open. */
  boolean isSound(Predicate<SimulatedDisk> reading) throws IOException {
    SimulatedDisk disk = disk();
    boolean[] sound = {false};
    isRead(() -> sound[0] = reading.test(disk));
    assertThat(disk.openFiles()).as("files left open").isZero();
    return sound[0];
  }
}
