package io.extentd.extent.index.bubt;

import static java.util.Objects.requireNonNull;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;

/**
 * Builds, opens and removes trees with one set of settings. The trees that it opens share a bounded
 * number of file descriptors. Thread-safe.
 */
public final class BubtFiles {
  /** The settings and their defaults, which docs/bogn.md explains. */
  public static final Settings DEFAULTS =
      Settings.of(
          Map.of(
              "mblocksize", 4096,
              "zblocksize", 4096,
              "vblocksize", 4096,
              "valuelog", false,
              "mmap", true,
              "filterprefix", 0));

  /** What is added to the name of a tree's file to name its value log. */
  public static final String VALUE_LOG_SUFFIX = ".values";

  private final Disk disk;
  private final BubtOptions options;
  private final Descriptors descriptors;

  /** Takes settings that override the {@link #DEFAULTS}. */
  public BubtFiles(Disk disk, Settings settings) {
    this.disk = disk;
    options = BubtOptions.of(DEFAULTS.overriddenBy(settings));
    descriptors = new Descriptors(disk);
  }

  /** Returns whether new trees keep their values in a second file. */
  public boolean hasValueLogs() {
    return options.valueLog();
  }

  /** Starts a tree in a file that does not exist yet. */
  public BubtBuilder create(Path file) {
    try {
      if (disk.exists(file)) {
        throw new ExtentException(
            ErrorCode.INVALID_ARGUMENT, file + " exists; remove it, or choose another name");
      }
      return new BubtBuilder(disk, file, options);
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  /** Durably builds a tree of all that a scanner shows, and leaves the scanner open. */
  public BubtSummary build(Path file, EntryScanner entries, byte[] applicationData) {
    try (BubtBuilder builder = create(file)) {
      for (boolean more = entries.seekCeiling(new byte[0], null); more; more = entries.next()) {
        builder.add(entries);
      }
      return finishDurably(builder, file, applicationData);
    }
  }

  /**
   * Opens a tree, and reads no more than its footer.
   *
   * @throws ExtentException {@code NOT_FOUND}, or {@code CORRUPT} if the file is not complete
   */
  public Bubt open(Path file) {
    try {
      return new Bubt(this, file, Tree.open(disk, file, descriptors, options.mapLeaves()));
    } catch (NoSuchFileException e) {
      throw new ExtentException(ErrorCode.NOT_FOUND, "there is no file " + file, e);
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  /**
   * Opens what is left of a damaged tree.
   *
   * @param expected what it held, which keeps another tree's blocks from passing for its own
   * @param olderSequence a sequence number below those of all its entries
   */
  public TreeSalvage salvage(Path file, BubtSummary expected, long olderSequence)
      throws IOException {
    DiskFile in = disk.open(file, Disk.Mode.READ);
    try {
      return new TreeSalvage(
          in, new BlockFile(file, in, descriptors, 0, false), expected, olderSequence);
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  /** Removes the files of a tree that is not open, if they exist. */
  public void remove(Path file) {
    try {
      disk.delete(file);
      disk.delete(valueLogOf(file));
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  static Path valueLogOf(Path file) {
    return file.resolveSibling(file.getFileName() + VALUE_LOG_SUFFIX);
  }

  private BubtSummary finishDurably(BubtBuilder builder, Path file, byte[] applicationData) {
    BubtSummary summary = builder.finish(applicationData);
    try {
      disk.syncDirectory(requireNonNull(file.toAbsolutePath().getParent()));
    } catch (IOException e) {
      throw Failures.of(e);
    }
    return summary;
  }
}
