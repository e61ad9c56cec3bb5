package io.extentd.daemon.fuzz;

import io.extentd.extent.index.Entry;
import io.extentd.extent.index.bubt.Bubt;
import io.extentd.extent.index.bubt.BubtFiles;
import io.extentd.extent.index.bubt.BubtScanner;
import io.extentd.extent.index.bubt.SortedEntries;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;

/**
 * A tree's file: its footer, blocks and filters. With a value log, the input is that file and then
 * the tree's. Each is read both through a mapping and by system calls.
 */
final class BubtTarget extends Target {
  private static final Path TREE = Image.ROOT.resolve("tree");
  private static final Path VALUES = Image.ROOT.resolve("tree" + BubtFiles.VALUE_LOG_SUFFIX);
  private static final int BLOCK_BYTES = 128;
  private static final int VALUE_BYTES = 4;

  /** The preamble, and the values in two blocks. */
  private static final int VALUE_LOG_BYTES = 12 + IndexReading.KEYS * VALUE_BYTES + 2 * 4;

  private final boolean valueLog;

  BubtTarget(boolean valueLog) {
    this.valueLog = valueLog;
  }

  @Override
  List<byte[]> seeds() throws IOException {
    return valueLog
        ? List.of(build(IndexReading.KEYS, 256))
        : List.of(build(0, 256), build(20, 4096), build(IndexReading.KEYS, BLOCK_BYTES));
  }

  private byte[] build(int count, int leafBytes) throws IOException {
    NavigableMap<byte[], Entry> entries = SortedEntries.newMap();
    for (int number = 0; number < count; number++) {
      boolean deleted = !valueLog && number % 9 == 4;
      byte[] key = IndexReading.key(number);
      entries.put(key, new Entry(key, new byte[deleted ? 0 : VALUE_BYTES], number + 1, deleted));
    }
    Settings settings =
        Settings.of(
            Map.of(
                "mblocksize", BLOCK_BYTES,
                "zblocksize", leafBytes,
                "vblocksize", BLOCK_BYTES,
                "valuelog", valueLog));
    SimulatedDisk disk = Image.EMPTY.disk();
    new BubtFiles(disk, settings).build(TREE, new SortedEntries(entries), new byte[2]);
    byte[] values = valueLog ? disk.readAll(VALUES).array() : new byte[0];
    byte[] tree = disk.readAll(TREE).array();
    return Checksums.view(new byte[values.length + tree.length]).put(values).put(tree).array();
  }

  @Override
  boolean accepts(byte[] input) throws IOException {
    int split = valueLog ? Math.min(VALUE_LOG_BYTES, input.length) : 0;
    Image image =
        Image.EMPTY
            .with(VALUES, new Checksums(Arrays.copyOf(input, split)).valueLog(BLOCK_BYTES))
            .with(TREE, new Checksums(Arrays.copyOfRange(input, split, input.length)).tree());
    boolean mapped = image.isSound(disk -> read(disk, true));
    return image.isSound(disk -> read(disk, false)) && mapped;
  }

  private static boolean read(Disk disk, boolean mapped) {
    try (Bubt tree = new BubtFiles(disk, Settings.EMPTY.with("mmap", mapped)).open(TREE)) {
      Image.isRead(() -> tree.sampleKeys(3));
      Image.isRead(() -> approach(tree));
      return IndexReading.isSound(tree, tree::validate);
    }
  }

  private static void approach(Bubt tree) {
    byte[] key = IndexReading.key(IndexReading.KEYS / 2);
    try (BubtScanner scanner = tree.scanner()) {
      BubtScanner.approach(new BubtScanner[] {scanner}, 1, key);
      scanner.seekFloor(key, null);
    }
  }
}
