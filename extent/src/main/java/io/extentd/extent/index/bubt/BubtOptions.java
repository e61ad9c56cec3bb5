package io.extentd.extent.index.bubt;

import io.extentd.extent.settings.Settings;

/** The settings of {@link BubtFiles}, checked. */
record BubtOptions(
    int innerBlockBytes,
    int leafBlockBytes,
    int valueBlockBytes,
    boolean valueLog,
    boolean mapLeaves,
    int filterPrefix) {
  static final int MIN_BLOCK_BYTES = 128;
  private static final int MAX_BLOCK_BYTES = 16 << 20;

  static BubtOptions of(Settings settings) {
    int filterPrefix = settings.getInt("filterprefix");
    if (filterPrefix < 0) {
      throw settings.mistyped("filterprefix", "a number of bytes, or 0 for the whole key");
    }
    return new BubtOptions(
        blockBytes(settings, "mblocksize"),
        blockBytes(settings, "zblocksize"),
        blockBytes(settings, "vblocksize"),
        settings.getBoolean("valuelog"),
        settings.getBoolean("mmap"),
        filterPrefix);
  }

  private static int blockBytes(Settings settings, String key) {
    long bytes = settings.getBytes(key);
    if (bytes < MIN_BLOCK_BYTES || bytes > MAX_BLOCK_BYTES) {
      throw settings.mistyped(key, "from 128 bytes to 16MiB");
    }
    return (int) bytes;
  }
}
