package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.extentd.ErrorCode;
import io.extentd.extent.docs.DocExamples;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.LoggerFactory;

class BognMaintenanceTest extends BognFixture {
  @Test
  void aClosedIndexIsCompactedByItsRatiosOrToOneLevel() {
    assertFails(ErrorCode.NOT_FOUND, () -> Bogn.compact(disk, DIRECTORY, STILL, true));
    open(STILL);
    putAndCommit(0, 1000, 1);
    putAndCommit(0, 100, 2);
    put(1, 100, 2);
    commit("kept");
    index.close();
    Bogn.compact(disk, DIRECTORY, STILL, false);
    open(STILL);
    assertThat(levels()).containsExactly(100L, 1000L);
    index.close();
    Bogn.compact(disk, DIRECTORY, STILL, true);
    assertThat(files(".bubt")).hasSize(1);
    open(STILL);
    assertThat(levels()).containsExactly(1000L);
    assertThat(index.snapshots().get(0).applicationData()).isEqualTo(bytes("kept"));
  }

  @Test
  void levelsMergeIntoADiskPathThatIsNew(@TempDir Path folder) {
    try (Bogn local = Bogn.open(folder, STILL)) {
      for (int i = 0; i < 2; i++) {
        local.set(key(i), value(i));
        local.commit(NO_DATA).join();
      }
    }
    try (Bogn local = Bogn.open(folder, MERGING.with("bubt.diskpaths", folder.resolve("new")))) {
      eventually(() -> assertThat(local.snapshots()).hasSize(1));
    }
  }

  @Test
  void removingAClosedIndexLeavesOtherFilesAlone() throws IOException {
    Settings settings =
        STILL.with("logpath", "/log").with("bubt.diskpaths", "/a").with("bubt.valuelog", true);
    open(settings);
    putAndCommit(0, 100, 1);
    put(100, 110, 1);
    index.close();
    disk.replace(DIRECTORY.resolve("notes"), Buffers.heap(1));
    Bogn.remove(disk, DIRECTORY, settings);
    assertThat(files("")).containsExactly(DIRECTORY.resolve("notes"));
    assertThat(disk.list(Path.of("/a"))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"false,false", "true,false", "true,true"})
  void purgingLeavesNoTombstoneInMemoryOrOnDisk(boolean durable, boolean dgm) {
    open(STILL.with("durable", durable).with("dgm", dgm));
    put(0, 3000, 1);
    try (EntryWriter writer = index.writer()) {
      LongStream.range(10, 3000).forEach(i -> writer.tombstone(key(i), 16));
    }
    index.purgeTombstones();
    assertThat(index.scan()).hasSize(10);
    assertThat(levels()).isEqualTo(durable ? List.of(10L) : List.of());
    index.validate();
  }

  @Test
  void theManualsExamplesRun(@TempDir Path scratch) throws Exception {
    DocExamples.run("bogn.md", scratch);
  }

  @Test
  void theManualGivesEverySettingWithItsDefault() throws IOException {
    String manual = Files.readString(Path.of("..", "docs", "bogn.md"));
    for (String key : Bogn.DEFAULTS.keys()) {
      String value = Bogn.DEFAULTS.getString(key);
      assertThat(manual)
          .contains("| `" + key + "` |" + (value.isEmpty() ? " |" : " `" + value + "` |"));
    }
  }

  @Test
  void eachComponentLogsUnderItsOwnName() {
    var all = (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(Bogn.class.getPackageName());
    var flush = (ch.qos.logback.classic.Logger) Logs.FLUSH;
    ListAppender<ILoggingEvent> lines = new ListAppender<>();
    lines.start();
    all.addAppender(lines);
    all.setAdditive(false);
    all.setLevel(ch.qos.logback.classic.Level.INFO);
    flush.setLevel(ch.qos.logback.classic.Level.DEBUG);
    try {
      open(STILL);
      putAndCommit(0, 7, 1);
      index.compact(true);
      index.logStatistics();
    } finally {
      flush.setLevel(null);
      all.setLevel(null);
      all.setAdditive(true);
      all.detachAppender(lines);
    }
    assertThat(lines.list)
        .extracting(line -> line.getLoggerName().substring(all.getName().length()))
        .containsExactly(".flush", ".index", ".index");
    assertThat(lines.list.get(1).getFormattedMessage()).contains("sequence=7", "flushes=1");
    assertThat(lines.list.get(2).getFormattedMessage()).contains("7 entries");
  }
}
