package io.extentd.extent.index.bubt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.Range;
import io.extentd.extent.index.Transaction;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import io.extentd.format.Crc;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BubtTest {
  private static final Path FILE = Path.of("/tree");
  private static final Path VALUES = Path.of("/tree.values");
  private static final byte[] NO_DATA = {};
  private static final Settings TINY_BLOCKS =
      Settings.of(Map.of("mblocksize", 128, "zblocksize", 160, "vblocksize", 128));

  private final SimulatedDisk disk = new SimulatedDisk();

  @ParameterizedTest
  @CsvSource({"true,false", "false,false", "true,true", "false,true"})
  void seeksAndStepsMatchASortedMap(boolean mmap, boolean valueLog) {
    for (int seed = 0; seed < 12; seed++) {
      Random random = new Random(seed);
      NavigableMap<byte[], Entry> model = SortedEntries.newMap();
      for (int i = seed * seed * 6; i > 0; i--) {
        byte[] key = SortedEntries.randomKey(random);
        boolean deleted = random.nextInt(10) == 0;
        byte[] value = new byte[deleted ? 0 : random.nextInt(random.nextInt(9) == 0 ? 600 : 20)];
        random.nextBytes(value);
        model.put(
            key, new Entry(key, value, random.nextLong() >>> 1 + random.nextInt(63), deleted));
      }
      Settings settings = seed % 3 == 2 ? Settings.EMPTY : TINY_BLOCKS;
      Bubt tree = build(settings.with("mmap", mmap).with("valuelog", valueLog), model);
      tree.validate();
      assertThat(tree.scan()).containsExactlyElementsOf(model.values());
      assertThat(tree.scanReverse(Range.ALL))
          .containsExactlyElementsOf(model.descendingMap().values());
      model.forEach((key, entry) -> assertThat(tree.get(key)).contains(entry));
      try (EntryScanner scanner = tree.scanner()) {
        SortedEntries.compare(scanner, new SortedEntries(model), random, 150);
      }
      tree.destroy();
      assertThat(disk.filesUnder(FILE.getParent())).isEmpty();
      assertThat(disk.openFiles()).isZero();
    }
  }

  @Test
  void keysAndValuesMayBeLargerThanTheirBlocks() {
    NavigableMap<byte[], Entry> model = SortedEntries.newMap();
    for (int i = 0; i < 40; i++) {
      byte[] key = Arrays.copyOf(key(i), Keys.MAX_LENGTH);
      model.put(key, new Entry(key, new byte[i == 7 ? 9 << 20 : 0], i + 1, false));
    }
    try (Bubt tree = build(TINY_BLOCKS, model)) {
      tree.validate();
      assertThat(tree.scan()).containsExactlyElementsOf(model.values());
    }
  }

  @Test
  void theFooterDescribesTheTreeAndSurvivesAPowerCut() {
    NavigableMap<byte[], Entry> model = numbered(100, 10);
    model.put(key(5), new Entry(key(5), NO_DATA, 777, true));
    new BubtFiles(disk, Settings.EMPTY).build(FILE, new SortedEntries(model), new byte[] {4, 2});
    for (int seed = 0; seed < 8; seed++) {
      try (Bubt tree =
          new BubtFiles(disk.kill().reboot(new Random(seed)), Settings.EMPTY).open(FILE)) {
        assertThat(tree.id()).isEqualTo("tree");
        assertThat(tree.applicationData()).containsExactly(4, 2);
        assertThat(tree.summary())
            .usingRecursiveComparison()
            .isEqualTo(new BubtSummary(100, 1, 777, disk.bytesUnder(FILE), key(0), key(99)));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFlippedBitAnywhereIsReportedAndNeverServed(boolean mmap) throws IOException {
    Settings settings = TINY_BLOCKS.with("valuelog", true).with("mmap", mmap);
    NavigableMap<byte[], Entry> model = numbered(30, 10);
    build(settings, model).close();
    AtomicInteger servedWithoutFilter = new AtomicInteger();
    for (Path file : List.of(FILE, VALUES)) {
      for (int offset = 0; offset < disk.bytesUnder(file); offset++) {
        flip(file, offset);
        assertCorrupt(
            file,
            () -> {
              try (Bubt tree = new BubtFiles(disk, settings).open(FILE)) {
                model.forEach((key, entry) -> assertThat(tree.get(key)).contains(entry));
                assertThat(tree.damaged()).isTrue();
                servedWithoutFilter.incrementAndGet();
                tree.validate();
              }
            });
        flip(file, offset);
      }
    }
    assertThat(servedWithoutFilter).hasValueBetween(KeyFilter.LINE_BYTES, 4 * KeyFilter.LINE_BYTES);
    assertThat(disk.openFiles()).isZero();
  }

  @Test
  void damageSparesTheOtherBlocksAndValidationFindsItAfterTheFirstUse() throws IOException {
    try (Bubt tree = build(Settings.of(Map.of("mmap", false)), numbered(1000, 100))) {
      tree.validate();
      flip(FILE, 100);
      assertThat(tree.get(key(999))).isPresent();
      assertThat(tree.damaged()).isFalse();
      assertCorrupt(FILE, tree::validate);
      assertThat(tree.damaged()).isTrue();
    }
  }

  @Test
  void aFileCutShortAnywhereDoesNotOpen() throws IOException {
    build(TINY_BLOCKS, numbered(20, 10)).close();
    try (DiskFile file = disk.open(FILE, Disk.Mode.WRITE)) {
      while (file.size() > 0) {
        file.truncate(file.size() - 1);
        assertCorrupt(FILE, () -> new BubtFiles(disk, TINY_BLOCKS).open(FILE));
      }
    }
  }

  @Test
  void aMissingTreeIsNotFoundButAMissingValueLogIsDamage() throws IOException {
    BubtFiles files = new BubtFiles(disk, Settings.EMPTY);
    assertThatThrownBy(() -> files.open(FILE)).hasMessageStartingWith("NOT_FOUND");
    build(TINY_BLOCKS.with("valuelog", true), numbered(20, 10)).close();
    assertThatThrownBy(() -> files.create(FILE)).hasMessageContaining("/tree exists");
    disk.delete(VALUES);
    assertCorrupt(VALUES, () -> files.open(FILE));
  }

  @Test
  void keysOutOfOrderAreRefusedAndAnUnfinishedTreeLeavesNoFile() {
    SortedEntries entries = new SortedEntries(numbered(3, 10));
    try (BubtBuilder builder =
        new BubtFiles(disk, TINY_BLOCKS.with("valuelog", true)).create(FILE)) {
      entries.seekExact(key(1));
      builder.add(entries);
      assertThatThrownBy(() -> builder.add(entries)).hasMessageStartingWith("KEY_ORDER");
    }
    assertThat(disk.filesUnder(FILE.getParent())).isEmpty();
  }

  @Test
  void aFullDiskIsNamedAndLeavesNoFile() {
    disk.setCapacityBytes(1000);
    assertThatThrownBy(() -> build(Settings.EMPTY, numbered(100, 100)))
        .hasMessageStartingWith("DISK_FULL");
    assertThat(disk.filesUnder(FILE.getParent())).isEmpty();
    assertThat(disk.openFiles()).isZero();
  }

  @Test
  void theFilesLastUntilTheLastHandleAndScannerClose() {
    NavigableMap<byte[], Entry> model = numbered(500, 50);
    Bubt tree = build(Settings.EMPTY, model);
    Bubt shared = tree.share();
    tree.destroy();
    assertThatThrownBy(tree::scanner).hasMessageStartingWith("CLOSED");
    try (Transaction view = shared.view(1)) {
      shared.close();
      assertThat(view.get(key(321))).contains(model.get(key(321)));
      assertThatThrownBy(() -> view.set(key(1), NO_DATA)).hasMessageStartingWith("UNSUPPORTED");
      assertThat(disk.exists(FILE)).isTrue();
    }
    assertThat(disk.exists(FILE)).isFalse();
  }

  @Test
  void aScanGivesAValuesLengthAndPositionWithoutReadingTheLog() throws IOException {
    build(TINY_BLOCKS.with("valuelog", true), numbered(10, 30)).close();
    flip(VALUES, 20);
    try (Bubt tree = new BubtFiles(disk, Settings.EMPTY).open(FILE);
        EntryScanner scanner = tree.scanner()) {
      assertThat(scanner.seekExact(key(2))).isTrue();
      assertThat(scanner.valueLength()).isEqualTo(30);
      assertThat(scanner.valuePosition()).isEqualTo(60);
      assertCorrupt(VALUES, scanner::entry);
    }
  }

  @Test
  void theFilterSpansPartsAndPassesFewAbsentKeys() {
    int count = FilterWriter.PART_KEYS + 20_000;
    BubtFiles files =
        new BubtFiles(disk, Settings.of(Map.of("filterprefix", 16, "zblocksize", 512)));
    SortedEntries reused = new SortedEntries(numbered(1, 0));
    reused.seekExact(key(0));
    try (BubtBuilder builder = files.create(FILE)) {
      for (int i = 0; i < count; i++) {
        System.arraycopy(key(i), 0, reused.key(), 0, 16);
        builder.add(reused);
      }
      builder.finish(NO_DATA);
    }
    try (Bubt tree = files.open(FILE)) {
      int passed = 0;
      for (int i = 0; i < count; i += 10) {
        byte[] key = key(i);
        key[15]++;
        passed += tree.mightContain(key, 16, KeyFilter.hash(key, 16)) ? 1 : 0;
      }
      assertThat(passed).isLessThan(count / 10 / 400);
      assertThat(tree.wholeFilter()).isEmpty();
      // This also finds each key in the filter.
      tree.validate();
    }
  }

  @Test
  void denseKeysWithAllTheirBookkeepingTakeLessThanTheirOwnSize() {
    try (Bubt tree = build(Settings.EMPTY, numbered(20_000, 0))) {
      assertThat(tree.summary().bytes()).isLessThan(12 * 20_000);
    }
  }

  @Test
  void sampledKeysFollowTheBytes() {
    NavigableMap<byte[], Entry> model = numbered(2000, 10);
    model.put(key(700), new Entry(key(700), new byte[45_000], 1, false));
    try (Bubt tree = build(Settings.of(Map.of("zblocksize", 1024, "mblocksize", 128)), model)) {
      assertThat(tree.height()).isGreaterThan(3);
      List<byte[]> sample = tree.sampleKeys(100);
      assertThat(sample).hasSize(100).isSortedAccordingTo(Keys::compare);
      assertThat(sample.stream().filter(key -> Arrays.equals(key, key(700))).count())
          .isBetween(44L, 56L);
    }
  }

  @Test
  void manyTreesShareFewDescriptors() {
    BubtFiles files = new BubtFiles(disk, Settings.of(Map.of("mmap", false)));
    List<Bubt> trees = new ArrayList<>();
    for (int i = 0; i < 2 * Descriptors.CAPACITY; i++) {
      files.build(Path.of("/" + i), new SortedEntries(numbered(3, 3)), NO_DATA);
      trees.add(files.open(Path.of("/" + i)));
    }
    for (int round = 0; round < 2; round++) {
      trees.forEach(tree -> assertThat(tree.get(key(1))).isPresent());
    }
    assertThat(disk.openFiles()).isEqualTo(Descriptors.CAPACITY);
    trees.forEach(Bubt::close);
    assertThat(disk.openFiles()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void blocksBeyondFourGibibytesAndAcrossMappingsAreRead(boolean mapped, @TempDir Path folder)
      throws IOException {
    Path path = folder.resolve("sparse");
    ByteBuffer content = Buffers.heap(104).putLong(0, 7).putLong(92, 9);
    content.putInt(100, Crc.of(content, 0, 100));
    long[] offsets = {(1L << 30) - 50, (2L << 30) - 104, (4L << 30) + 1000};
    try (DiskFile file = Disk.local().open(path, Disk.Mode.WRITE)) {
      for (long offset : offsets) {
        file.write(content.duplicate(), offset);
      }
      try (BlockFile blocks = new BlockFile(path, file, new Descriptors(Disk.local()), 3, mapped)) {
        for (int i = 0; i < offsets.length; i++) {
          Block view = new Block();
          blocks.load(new BlockPointer(offsets[i], 104, i), mapped, view);
          assertThat(view.bytes.slice(view.start, 104)).isEqualTo(content);
        }
      }
    }
  }

  private Bubt build(Settings settings, NavigableMap<byte[], Entry> entries) {
    BubtFiles files = new BubtFiles(disk, settings);
    files.build(FILE, new SortedEntries(entries), NO_DATA);
    return files.open(FILE);
  }

  private void flip(Path path, long offset) throws IOException {
    try (DiskFile file = disk.open(path, Disk.Mode.WRITE)) {
      ByteBuffer one = Buffers.heap(1);
      file.readFully(one, offset);
      file.write(one.put(0, (byte) (one.get(0) ^ 4)).flip(), offset);
    }
  }

  private static void assertCorrupt(Path file, Runnable read) {
    assertThatThrownBy(read::run).hasMessageStartingWith("CORRUPT: " + file + " is damaged");
  }

  private static NavigableMap<byte[], Entry> numbered(int count, int valueBytes) {
    NavigableMap<byte[], Entry> entries = SortedEntries.newMap();
    for (int i = 0; i < count; i++) {
      byte[] value = new byte[valueBytes];
      Arrays.fill(value, (byte) i);
      entries.put(key(i), new Entry(key(i), value, i + 1, false));
    }
    return entries;
  }

  private static byte[] key(long number) {
    return ByteBuffer.allocate(16).putLong(8, 2 * number).array();
  }
}
