package io.extentd.extent.commit;

import static java.util.Map.entry;

import io.extentd.extent.io.ProcessLimits;
import io.extentd.extent.settings.Settings;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import java.util.Map;

/**
 * A store's settings, checked.
 *
 * @param index the settings of rockstor's index, by bogn's names for them
 */
public record StoreConfig(
    int maxMessageBytes,
    int maxBatchBytes,
    int maxExtents,
    int maxConsumers,
    long maxCatalogBytes,
    int maxOpenFiles,
    int maxWatchLag,
    long maxWatchBytes,
    long reserveBytes,
    int chunkBytes,
    int segmentBytes,
    long checkpointBytes,
    Settings index) {

  public static final Settings DEFAULTS =
      Settings.of(
          Map.ofEntries(
              entry("limits.messagesize", "8MiB"),
              entry("limits.batchsize", "16MiB"),
              entry("limits.extents", 150_000),
              entry("limits.consumers", 10_000),
              entry("limits.catalogsize", "80MiB"),
              entry("limits.openfiles", 0),
              entry("limits.watchlag", 1_000_000),
              entry("limits.watchmemory", "16MiB"),
              entry("disk.reserve", "256MiB"),
              entry("chunky.chunksize", "64MiB"),
              entry("journal.segmentsize", "8MiB"),
              entry("journal.checkpointsize", "64MiB"),
              entry("rockstor.memory", "64MiB"),
              entry("rockstor.filesize", "64MiB"),
              entry("rockstor.compacttick", "1s"),
              entry("rockstor.memstore", "llrb"),
              entry("rockstor.bubt.mmap", true)));

  private static final int MAX_DEFAULT_OPEN_FILES = 4096;
  private static final int KIB = 1 << 10;
  private static final int MIB = 1 << 20;

  /** Reads settings that override the defaults; a wrong one is {@code INVALID_ARGUMENT}. */
  public static StoreConfig of(Settings given) {
    Settings all = DEFAULTS.overriddenBy(given);
    int messageBytes = (int) size(all, "limits.messagesize", 0, 256 * MIB);
    int oneMessageBatch = BatchFormat.HEADER_BYTES + BatchKind.KEYED.messageBytes(messageBytes);
    return new StoreConfig(
        messageBytes,
        Math.max(oneMessageBatch, (int) size(all, "limits.batchsize", KIB, 256 * MIB)),
        positive(all, "limits.extents"),
        positive(all, "limits.consumers"),
        size(all, "limits.catalogsize", KIB, Long.MAX_VALUE),
        all.getInt("limits.openfiles") == 0
            ? openFilesByLimit()
            : positive(all, "limits.openfiles"),
        positive(all, "limits.watchlag"),
        size(all, "limits.watchmemory", KIB, Long.MAX_VALUE),
        size(all, "disk.reserve", 0, Long.MAX_VALUE),
        (int) size(all, "chunky.chunksize", KIB, 1024 * MIB),
        (int) size(all, "journal.segmentsize", KIB, 256 * MIB),
        size(all, "journal.checkpointsize", KIB, 1024 * MIB),
        index(all));
  }

  /** Leaves most of the process's descriptors to sockets, and to a program that embeds us. */
  private static int openFilesByLimit() {
    return (int) Math.min(MAX_DEFAULT_OPEN_FILES, ProcessLimits.openFiles() / 4);
  }

  /** Checks the index's settings here, where errors can name them in full. */
  private static Settings index(Settings all) {
    String memstore = all.getString("rockstor.memstore");
    if (!memstore.equals("llrb") && !memstore.equals("mvcc")) {
      throw all.mistyped("rockstor.memstore", "llrb or mvcc");
    }
    if (all.getDuration("rockstor.compacttick").toMillis() < 1) {
      throw all.mistyped("rockstor.compacttick", "a duration of at least 1ms");
    }
    return Settings.of(
        Map.of(
            "memstore", memstore,
            "memory", size(all, "rockstor.memory", 32 * KIB, 1L << 34),
            "filesize", size(all, "rockstor.filesize", 8 * KIB, 1L << 34),
            "reserve", size(all, "disk.reserve", 0, Long.MAX_VALUE),
            "compacttick", all.getString("rockstor.compacttick"),
            "bubt.mmap", all.getBoolean("rockstor.bubt.mmap")));
  }

  /** Returns the settings with an index that holds a whole journal in memory and never merges. */
  public StoreConfig withoutIndexWrites() {
    return new StoreConfig(
        maxMessageBytes,
        maxBatchBytes,
        maxExtents,
        maxConsumers,
        maxCatalogBytes,
        maxOpenFiles,
        maxWatchLag,
        maxWatchBytes,
        reserveBytes,
        chunkBytes,
        segmentBytes,
        checkpointBytes,
        index.with("memory", "16GiB").with("compacttick", 0));
  }

  private static long size(Settings settings, String key, long least, long most) {
    long bytes = settings.getBytes(key);
    if (bytes < least) {
      throw settings.mistyped(key, "a size of at least " + least + " bytes");
    }
    if (bytes > most) {
      throw settings.mistyped(key, "a size of at most " + most / MIB + "MiB");
    }
    return bytes;
  }

  private static int positive(Settings settings, String key) {
    int number = settings.getInt(key);
    if (number < 1) {
      throw settings.mistyped(key, "a number of at least 1");
    }
    return number;
  }
}
