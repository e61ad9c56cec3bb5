package io.extentd.daemon.fuzz;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.index.bogn.Bogn;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** One file of an index that has two levels on disk and writes in its log. */
final class BognTarget extends Target {
  private static final Settings SETTINGS =
      Settings.of(
          Map.of(
              "durable",
              true,
              "dgm",
              true,
              "autocommit",
              0,
              "compacttick",
              0,
              "flushratio",
              1e9,
              "memory",
              "256KiB"));

  private final Image image = sample();
  private final Path file;
  private final Function<Checksums, byte[]> mending;

  private BognTarget(String ending, Function<Checksums, byte[]> mending) {
    this.file = image.find(ending);
    this.mending = mending;
  }

  static Target manifest() {
    return new BognTarget("manifest", Checksums::wholeFile);
  }

  static Target log() {
    return new BognTarget(".log", Checksums::bognLog);
  }

  private static Bogn open(Disk disk) {
    return Bogn.open(disk, Image.ROOT, SETTINGS, InstantSource.fixed(SampleStore.NOW));
  }

  private static Image sample() {
    SimulatedDisk disk = new SimulatedDisk();
    try (Bogn index = open(disk)) {
      for (int level = 0; level < 2; level++) {
        for (int number = level; number < 10; number += 2) {
          index.apply(List.of(Mutation.set(IndexReading.key(number), new byte[3])), () -> {});
        }
        index.commit(new byte[] {1, 2}).join();
      }
    }
    try (Bogn index = open(disk)) {
      for (int number = 0; number < 9; number += 3) {
        index.apply(
            List.of(
                Mutation.set(IndexReading.key(number), new byte[2]),
                Mutation.tombstone(IndexReading.key(number + 1)),
                Mutation.delete(IndexReading.key(number + 2))),
            () -> {});
      }
      return Image.of(disk).without(name -> name.endsWith(".spare"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  List<byte[]> seeds() {
    return List.of(image.files().get(file));
  }

  @Override
  boolean accepts(byte[] input) throws IOException {
    return image.with(file, mending.apply(new Checksums(input))).isSound(BognTarget::read);
  }

  private static boolean read(Disk disk) {
    try (Bogn index = open(disk)) {
      Image.isRead(index::snapshots);
      return IndexReading.isSound(index, index::validate);
    } catch (ExtentException e) {
      // A manifest may name another log folder than the settings do.
      if (e.code() == ErrorCode.INVALID_ARGUMENT && e.detail().contains("logpath")) {
        return false;
      }
      throw e;
    }
  }
}
