package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.daemon.cli.InProcessRun.Gate;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RepairCommandsTest {
  private static final ExtentId ORDERS = ExtentId.named("orders");

  @TempDir private Path data;

  private Run extentd(String command, String... options) {
    return extentd(Gate.OPEN, command, options);
  }

  private Run extentd(Gate gate, String command, String... options) {
    String[] arguments =
        Stream.concat(Stream.of(command, "--data", data.toString()), Stream.of(options))
            .toArray(String[]::new);
    return new InProcessRun(Map.of(), InputStream.nullInputStream(), gate, arguments);
  }

  private void fill() {
    try (StoreManager store =
        StoreManager.open(data, Settings.EMPTY.with("journal.segmentsize", "4KiB"))) {
      ExtentStore orders = store.open(ORDERS, OpenOptions.of(KeyPattern.INCREASING));
      Stream.of("first", "second", "third").forEach(text -> orders.put(text.getBytes(UTF_8)));
    }
  }

  private Path damageTheSecondMessage() throws IOException {
    Path chunk = data.resolve("chunks/000000000001-0000000000000000.chunk");
    return Files.writeString(
        chunk, Files.readString(chunk, ISO_8859_1).replace("second", "sekond"), ISO_8859_1);
  }

  @Test
  void verifyNamesTheDamageAndRepairMendsIt() throws IOException {
    fill();
    assertThat(extentd("verify").succeeds()).containsExactly("sound: 3 messages in 1 extent");
    assertThat(extentd("repair").succeeds()).containsExactly("sound: 3 messages in 1 extent");
    Path chunk = damageTheSecondMessage();
    String damaged = "damaged: " + chunk + ": 58 bytes of its batches cannot be read";
    String lost = "lost: 1 message of \"orders\" at address 1";

    Run verify = extentd("verify");
    assertThat(verify.fails(1, "CORRUPT"))
        .contains(chunk.toString(), "extentd repair --data " + data);
    assertThat(verify.lines())
        .containsExactly(damaged, lost, "damaged: 3 messages in 1 extent; 1 message lost");
    assertThat(extentd("repair").succeeds())
        .containsExactly(
            damaged,
            lost,
            "kept: " + chunk + " as " + chunk.getFileName() + ".damaged",
            "repaired: 2 messages in 1 extent; 1 message lost");
    assertThat(extentd("verify").succeeds()).containsExactly("sound: 2 messages in 1 extent");
  }

  @Test
  void jsonHasALineForEachFinding() throws IOException {
    fill();
    Path chunk = damageTheSecondMessage();
    List<String> lines = extentd("repair", "--json").succeeds();
    assertThat(lines.stream().map(line -> Run.field(line, "type")))
        .containsExactly("damaged", "lost", "kept", "summary");
    assertThat(lines.get(1))
        .isEqualTo(
            "{'type':'lost','id':'%s','name':'orders','file':'%s','first':'1','last':'1','messages':'1'}"
                .replace('\'', '"')
                .formatted(ORDERS.uuid(), chunk));
    assertThat(lines.get(3)).contains("\"lostMessages\":\"1\",\"exact\":true");
  }

  @Test
  void aRepairThatCannotTellWhatIsLostChangesNothing() throws IOException {
    fill();
    damageTheSecondMessage();
    Gate closed = Gate.failing("Broken pipe");
    extentd(closed, "repair").fails(1, "IO_ERROR");
    extentd("verify").fails(1, "CORRUPT");
  }

  @Test
  void dumpShowsWhatIsLeftAroundDamageAndFails() throws IOException {
    fill();
    Path chunk = damageTheSecondMessage();
    Run dump = extentd("dump", "--messages", "--json");
    assertThat(dump.fails(1, "CORRUPT")).contains("extentd verify --data " + data);
    assertThat(dump.lines())
        .satisfiesExactly(
            line -> assertThat(Run.field(line, "value")).isEqualTo("first"),
            line -> assertThat(Run.field(line, "file")).isEqualTo(chunk.toString()),
            line -> assertThat(line).contains("unreadable", "\"first\":\"1\",\"last\":\"1\""),
            line -> assertThat(Run.field(line, "value")).isEqualTo("third"));
  }

  @Test
  void compactTellsHowMuchItFreed() {
    try (StoreManager store =
        StoreManager.open(data, Settings.EMPTY.with("journal.segmentsize", "4KiB"))) {
      ExtentStore prices = store.open(ORDERS, OpenOptions.of(KeyPattern.RANDOM));
      prices.put(1, new byte[100_000]);
      prices.put(2, new byte[1]);
    }
    try (StoreManager store =
        StoreManager.open(data, Settings.EMPTY.with("rockstor.compacttick", "1h"))) {
      store.open(ORDERS, OpenOptions.existing()).cancel(1);
    }
    String line = extentd("compact", "--json").succeeds().get(0);
    assertThat(Long.parseLong(Run.field(line, "index"))).isGreaterThan(100_000);
    String after = line.substring(line.indexOf("after"));
    assertThat(Long.parseLong(Run.field(after, "index"))).isLessThan(10_000);
    assertThat(extentd("compact").succeeds()).singleElement().asString().startsWith("compacted: ");
    assertThat(extentd("verify").succeeds()).containsExactly("sound: 1 message in 1 extent");
  }

  @Test
  void foldersThatAreNotTheStoresArePassedOver() throws IOException {
    fill();
    for (String other : List.of("checkpoints", "index/old", "chunks/lost+found")) {
      Files.createDirectories(data.resolve(other));
    }
    assertThat(extentd("dump", "--files").succeeds()).anyMatch(line -> line.contains(".chunk"));
    extentd("compact").succeeds();
  }

  @ParameterizedTest
  @ValueSource(strings = {"verify", "dump", "repair", "compact"})
  void aFolderInUseIsRefused(String command) {
    fill();
    try (StoreManager store = StoreManager.open(data)) {
      assertThat(extentd(command).fails(1, "LOCKED")).contains("stop the daemon");
      assertThat(store.info(ORDERS).messages()).isEqualTo(3);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"verify", "dump", "repair", "compact"})
  void aFolderThatIsNoStoreIsNamedAndLeftAlone(String command) throws IOException {
    Path folder = data;
    Path other = Files.writeString(folder.resolve("checkpoint"), "of another program");
    for (Path path : List.of(folder, folder.resolve("absent"), other)) {
      data = path;
      assertThat(extentd(command).fails(1, "NOT_FOUND")).contains(path + " holds no store");
    }
    try (Stream<Path> left = Files.list(folder)) {
      assertThat(left).containsExactly(other);
    }
  }
}
