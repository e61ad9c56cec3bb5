package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.ErrorCode;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.bubt.Bubt;
import io.extentd.extent.index.bubt.BubtFiles;
import io.extentd.extent.io.FileKind;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each setting has its effect. */
class BognSettingsTest extends BognFixture {
  @Test
  void durableIsWhatMakesFiles() {
    open(Settings.EMPTY);
    index.set(key(1), value(1));
    assertFails(ErrorCode.UNSUPPORTED, () -> commit(""));
    assertThat(disk.exists(DIRECTORY)).isFalse();
    open(Settings.EMPTY.with("durable", true));
    assertThat(count()).isZero();
    index.set(key(1), value(1));
    open(Settings.EMPTY.with("durable", true));
    assertThat(count()).isEqualTo(1);
  }

  @Test
  void memstoreDecidesWhetherAReaderWaitsForAWriter() {
    for (String memstore : List.of("llrb", "mvcc")) {
      open(STILL.with("memstore", memstore));
      Thread reader = new Thread(() -> index.get(key(1)));
      try (EntryWriter writer = index.writer()) {
        writer.tombstone(key(1), 16);
        reader.start();
        Thread.State expected =
            memstore.equals("llrb") ? Thread.State.WAITING : Thread.State.TERMINATED;
        eventually(() -> assertThat(reader.getState()).isEqualTo(expected));
      }
      eventually(() -> assertThat(reader.isAlive()).isFalse());
    }
  }

  @Test
  void withoutDgmReadsNeedNoDiskAndTheDataMustFit() throws IOException {
    Settings inMemory = STILL.with("dgm", false).with("memory", "256KiB").with("bubt.mmap", false);
    open(inMemory);
    assertFails(
        ErrorCode.LIMIT_EXCEEDED,
        () -> LongStream.range(0, 5000).forEach(i -> index.set(key(i), value(i))));
    assertThat(index.memoryBytes()).isLessThan(260 << 10);
    index.delete(key(0));
    long count = count();
    commit("");
    open(inMemory);
    for (Path table : files(".bubt")) {
      flip(table, 100);
    }
    assertThat(count()).isEqualTo(count);
    for (Path table : files(".bubt")) {
      flip(table, 100);
    }

    assertFails(ErrorCode.LIMIT_EXCEEDED, () -> open(inMemory.with("memory", "32KiB")));
    open(inMemory.with("memory", "32KiB").with("dgm", true));
    LongStream.range(0, 2000).forEach(i -> index.set(key(i), value(i)));
    assertThat(count()).isEqualTo(2000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void workingsetServesRecentlyUsedEntriesWithoutTheDisk(boolean workingSet) throws IOException {
    open(STILL.with("workingset", workingSet).with("bubt.mmap", false).with("memory", "1MiB"));
    putAndCommit(0, 2000, 1);
    LongStream.range(0, 2000).forEach(i -> index.get(key(1999 - i)));
    assertThat(index.memoryBytes()).isLessThanOrEqualTo(256 << 10);
    index.set(key(1), bytes("new"));
    commit("");
    for (Path table : files(".bubt")) {
      flip(table, 20);
    }
    if (workingSet) {
      assertThat(index.get(key(0)).orElseThrow().value()).isEqualTo(value(0));
      assertThat(index.get(key(1)).orElseThrow().value()).isEqualTo(bytes("new"));
    } else {
      assertFails(ErrorCode.CORRUPT, () -> index.get(key(0)));
    }
  }

  @Test
  void autocommitCommitsEachPeriodWithTheLatestApplicationData() {
    open(STILL.with("autocommit", "100ms"));
    commit("mine");
    put(0, 10, 1);
    assertThat(levels()).isEmpty();
    eventually(
        () -> {
          now = now.plusMillis(100);
          assertThat(levels()).containsExactly(10L);
        });
    assertThat(index.applicationData()).isEqualTo(bytes("mine"));

    open(STILL.with("autocommit", 0));
    put(10, 20, 1);
    now = now.plus(Duration.ofDays(1));
    open(STILL);
    assertThat(count()).isEqualTo(10);
  }

  @ParameterizedTest
  @CsvSource({"0.25,20,2", "0.25,30,1", "0.1,20,1", "0.5,30,2"})
  void flushratioDecidesWhetherAFlushStartsALevel(double ratio, int entries, int levels) {
    open(STILL.with("compacttick", "1h").with("flushratio", ratio));
    putAndCommit(0, 100, 1);
    putAndCommit(100, 100 + entries, 1);
    assertThat(levels()).hasSize(levels);
  }

  @Test
  void aFlushStartsALevelWhateverTheRatioIfMemoryHasFilledSinceTheLastCommit() {
    open(STILL.with("compacttick", "1h").with("flushratio", 0.01).with("memory", "256KiB"));
    put(0, 1200, 1);
    eventually(() -> assertThat(index.statistics().diskLevels()).isEqualTo(1));
    putAndCommit(1200, 1300, 1);
    assertThat(levels()).containsExactly(100L, 1200L);
  }

  @ParameterizedTest
  @CsvSource({"0.5,400,2", "0.5,600,1", "0.3,400,1", "0.8,600,2"})
  void compactratioDecidesWhetherNeighboursMerge(double ratio, int entries, int levels) {
    open(STILL);
    putAndCommit(0, 1000, 1);
    putAndCommit(1000, 1000 + entries, 1);
    open(MERGING.with("compactratio", ratio));
    awaitTick();
    eventually(() -> assertThat(levels()).hasSize(levels));
  }

  @Test
  void compactperiodMergesAnOldLevelWithTheNext() {
    open(MERGING.with("compactperiod", "1h"));
    putAndCommit(0, 1000, 1);
    putAndCommit(1000, 1100, 1);
    now = now.plus(Duration.ofMinutes(59));
    awaitTick();
    assertThat(levels()).containsExactly(100L, 1000L);
    now = now.plus(Duration.ofMinutes(2));
    eventually(() -> assertThat(levels()).containsExactly(1100L));
  }

  @Test
  void compacttickIsWhenRatiosAreCheckedButCompactwidthDoesNotWaitForIt() {
    open(MERGING.with("compacttick", "1h").with("compactwidth", 4));
    for (int i = 0; i < 6; i++) {
      putAndCommit(i, 600, 6);
      if (i == 3) {
        eventually(() -> assertThat(levels()).containsExactly(400L));
      }
    }
    open(MERGING.with("compacttick", "1h"));
    assertThat(levels()).containsExactly(100L, 100L, 400L);
    open(MERGING.with("compactratio", 0.4));
    eventually(() -> assertThat(levels()).containsExactly(600L));
  }

  @Test
  void aCompacttickOfZeroRewritesNothing() {
    open(STILL);
    for (int i = 0; i < Health.MAX_LEVELS + 2; i++) {
      index.set(key(i), value(i));
      commit("");
      index.discard(key(i), key(i + 1));
    }
    index.close();
    assertThat(files(".bubt")).hasSize(Health.MAX_LEVELS + 2);
  }

  @Test
  void filesizeCutsALevelByKeyRange() {
    open(STILL.with("filesize", "8KiB"));
    putAndCommit(0, 1000, 1);
    assertThat(files(".bubt"))
        .hasSizeBetween(13, 15)
        .allMatch(file -> disk.bytesUnder(file) < 9 << 10);
  }

  @Test
  void blockSizesShapeTheFiles() {
    Bubt plain = treeBuiltWith(Settings.EMPTY);
    assertThat(plain.height()).isEqualTo(2);
    assertThat(treeBuiltWith(Settings.EMPTY.with("bubt.zblocksize", "1MiB")).height()).isEqualTo(1);
    assertThat(treeBuiltWith(Settings.EMPTY.with("bubt.mblocksize", 256)).height()).isEqualTo(3);
    assertThat(files(".values")).isEmpty();
    for (int blockBytes : new int[] {504, 4004}) {
      treeBuiltWith(Settings.of(Map.of("bubt.valuelog", true, "bubt.vblocksize", blockBytes)));
      long checksums = 1000 * VALUE_BYTES / (blockBytes - 4);
      assertThat(disk.bytesUnder(files(".values").get(0)))
          .isEqualTo(FileKind.PREAMBLE_BYTES + checksums * blockBytes);
    }
  }

  @ParameterizedTest
  @CsvSource({"true,0", "false,1"})
  void mmapReadsLeavesWithoutADescriptor(boolean mmap, int descriptors) {
    open(STILL.with("bubt.mmap", mmap));
    putAndCommit(0, 1000, 1);
    assertThat(count()).isEqualTo(1000);
    assertThat(disk.openFiles()).isEqualTo(descriptors);
  }

  @Test
  void diskpathsSpreadTheFilesAndMayBeSharedByIndexes() {
    Settings spread = STILL.with("bubt.diskpaths", "/a,/b").with("filesize", "8KiB");
    open(spread);
    putAndCommit(0, 1000, 1);
    assertThat(disk.filesUnder(Path.of("/a"))).hasSizeBetween(6, 8);
    assertThat(disk.filesUnder(Path.of("/b"))).hasSizeBetween(6, 8);
    Bogn other = Bogn.open(disk, Path.of("/other"), spread);
    other.set(key(1), NO_DATA);
    other.commit(NO_DATA).join();
    other.destroy();
    assertThatThrownBy(() -> open(STILL)).hasMessageContaining("bubt.diskpaths");
    open(spread.with("bubt.diskpaths", "/b,/c,/a"));
    assertThat(count()).isEqualTo(1000);
  }

  @ParameterizedTest
  @CsvSource({
    "memstore,btree",
    "diskstore,llrb",
    "durable,maybe",
    "dgm,true",
    "workingset,true",
    "memory,10",
    "filesize,0",
    "filterprefix,-1",
    "autocommit,soon",
    "flushratio,0",
    "compactratio,-1",
    "compactwidth,1",
    "bubt.zblocksize,8",
    "bubt.mmap,3",
    "compactick,1s"
  })
  void aBadSettingIsRefusedByName(String key, String value) {
    assertThatThrownBy(() -> open(Settings.EMPTY.with(key, value)))
        .hasMessageStartingWith("INVALID_ARGUMENT")
        .hasMessageContaining("\"" + key + "\"");
  }

  /** Returns the closed tree of a new index of a thousand entries. */
  private Bubt treeBuiltWith(Settings settings) {
    if (index != null) {
      index.destroy();
    }
    open(STILL.mixIn(settings));
    putAndCommit(0, 1000, 1);
    try (Bubt tree = new BubtFiles(disk, Settings.EMPTY).open(files(".bubt").get(0))) {
      return tree;
    }
  }
}
