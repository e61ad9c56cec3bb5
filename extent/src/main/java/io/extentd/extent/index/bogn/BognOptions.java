package io.extentd.extent.index.bogn;

import io.extentd.extent.index.bubt.BubtFiles;
import io.extentd.extent.io.Disk;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/**
 * The settings of an index, checked.
 *
 * @param logPath {@link #NO_LOG}, empty for the index's directory, or an absolute path
 * @param trees holds the settings under {@code bubt}
 */
record BognOptions(
    boolean mvcc,
    boolean durable,
    boolean largerThanMemory,
    boolean workingSet,
    boolean allowMissing,
    String logPath,
    long memoryBytes,
    long fileBytes,
    long reserveBytes,
    int filterPrefix,
    Duration autoCommit,
    double flushRatio,
    double compactRatio,
    int compactWidth,
    Duration compactPeriod,
    Duration compactTick,
    List<Path> diskPaths,
    BubtFiles trees) {
  static final String NO_LOG = "none";
  static final int MAX_COMPACT_WIDTH = 12;
  private static final long MIN_BYTES = 4096;

  static final Settings DEFAULTS =
      Settings.EMPTY
          .with("memstore", "llrb")
          .with("diskstore", "bubt")
          .with("durable", false)
          .with("logpath", "")
          .with("dgm", false)
          .with("workingset", false)
          .with("allowmissing", false)
          .with("memory", "64MiB")
          .with("filesize", "32MiB")
          .with("filterprefix", 0)
          .with("autocommit", "100s")
          .with("flushratio", 0.25)
          .with("compactratio", 0.5)
          .with("compactwidth", 6)
          .with("compactperiod", "3600s")
          .with("compacttick", "1s")
          .with("reserve", 0)
          .with("bubt.mblocksize", 4096)
          .with("bubt.zblocksize", 4096)
          .with("bubt.vblocksize", 4096)
          .with("bubt.valuelog", false)
          .with("bubt.mmap", true)
          .with("bubt.diskpaths", "");

  static BognOptions of(Disk disk, Settings given) {
    Settings settings = DEFAULTS.overriddenBy(given);
    check(settings);
    List<Path> diskPaths =
        settings.getList("bubt.diskpaths").stream()
            .map(path -> Path.of(path).toAbsolutePath().normalize())
            .distinct()
            .toList();
    return new BognOptions(
        settings.getString("memstore").equals("mvcc"),
        settings.getBoolean("durable"),
        settings.getBoolean("dgm"),
        settings.getBoolean("workingset"),
        settings.getBoolean("allowmissing"),
        logPath(settings.getString("logpath"), diskPaths),
        settings.getBytes("memory"),
        settings.getBytes("filesize"),
        settings.getBytes("reserve"),
        settings.getInt("filterprefix"),
        settings.getDuration("autocommit"),
        settings.getDouble("flushratio"),
        settings.getDouble("compactratio"),
        settings.getInt("compactwidth"),
        settings.getDuration("compactperiod"),
        settings.getDuration("compacttick"),
        diskPaths,
        new BubtFiles(disk, treeSettings(settings)));
  }

  boolean logs() {
    return !logPath.equals(NO_LOG);
  }

  boolean merges() {
    return !compactTick.isZero();
  }

  /** An index that neither merges nor logs changes nothing unasked, so many tools may read it. */
  boolean locksAtOpen() {
    return merges() || logs();
  }

  /** Returns the part of the memory that is for writes that have not been flushed. */
  long unflushedBytes() {
    if (!largerThanMemory) {
      return durable ? memoryBytes / 4 : 0;
    }
    return workingSet ? memoryBytes / 4 * 3 : memoryBytes;
  }

  /** Returns the rest: for the whole index, or with {@code dgm} for the working set. */
  long residentBytes() {
    return memoryBytes - unflushedBytes();
  }

  private static void check(Settings settings) {
    require(
        settings,
        "memstore",
        "llrb or mvcc",
        Set.of("llrb", "mvcc").contains(settings.getString("memstore")));
    require(settings, "diskstore", "bubt", settings.getString("diskstore").equals("bubt"));
    boolean dgm = settings.getBoolean("dgm");
    require(
        settings, "dgm", "false unless durable is true", !dgm || settings.getBoolean("durable"));
    require(
        settings,
        "workingset",
        "false unless dgm is true",
        dgm || !settings.getBoolean("workingset"));
    for (String size : List.of("memory", "filesize")) {
      require(settings, size, "at least 4KiB", settings.getBytes(size) >= MIN_BYTES);
    }
    for (String ratio : List.of("flushratio", "compactratio")) {
      require(settings, ratio, "above 0", settings.getDouble(ratio) > 0);
    }
    for (String period : List.of("autocommit", "compactperiod", "compacttick")) {
      require(settings, period, "0 or more", !settings.getDuration(period).isNegative());
    }
    require(
        settings,
        "filterprefix",
        "a number of bytes, or 0 for the whole key",
        settings.getInt("filterprefix") >= 0);
    int width = settings.getInt("compactwidth");
    require(
        settings,
        "compactwidth",
        "from 2 to " + MAX_COMPACT_WIDTH,
        width >= 2 && width <= MAX_COMPACT_WIDTH);
  }

  private static void require(Settings settings, String key, String expected, boolean holds) {
    if (!holds) {
      throw settings.mistyped(key, expected);
    }
  }

  private static String logPath(String given, List<Path> diskPaths) {
    if (given.isEmpty()) {
      return diskPaths.isEmpty() ? "" : diskPaths.get(0).toString();
    }
    return given.equals(NO_LOG) ? NO_LOG : Path.of(given).toAbsolutePath().normalize().toString();
  }

  private static Settings treeSettings(Settings settings) {
    Settings bubt = settings.trim("bubt");
    Settings tree = Settings.EMPTY;
    for (String key : bubt.keys()) {
      if (BubtFiles.DEFAULTS.contains(key)) {
        tree = tree.with("bubt." + key, bubt.getString(key));
      }
    }
    // Trimmed settings remember their prefix, so an error names a key as the user wrote it.
    return tree.trim("bubt").with("filterprefix", settings.getInt("filterprefix"));
  }
}
