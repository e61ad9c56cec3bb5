package io.extentd.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.client.ExtentClient;
import io.extentd.daemon.cli.InProcessRun.Gate;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExtentCommandsTest extends WithDaemon {
  private static final String KEYS_10_20_30 =
      """
      {"key":10,"value":"ten"}
      {"key":20,"base64":"/w=="}
      {"key":30,"value":"thirty"}
      """;

  @Test
  void createCanBeRepeatedButNotWithAnotherPattern() {
    extentd("create made --engine rockstor").succeeds();
    assertThat(extentd("create made").succeeds())
        .contains("keys       increasing", "engine     rockstor", "first      none");
    extentd("create made --keys timer").fails(1, "PATTERN_MISMATCH");
    assertThat(info(ExtentId.of("made").uuid().toString(), "name")).isEqualTo("made");
  }

  @Test
  void getGivesTextAsAValueAndOtherBytesAsBase64() {
    extentd("put got --jsonl", KEYS_10_20_30).succeeds();
    assertThat(extentd("get got 0").succeeds()).containsExactly("ten");
    assertThat(extentd("read got --json --before 2").succeeds())
        .containsExactly(
            "{\"address\":\"0\",\"key\":\"10\",\"value\":\"ten\"}",
            "{\"address\":\"1\",\"key\":\"20\",\"base64\":\"/w==\"}");
    extentd("get got 3").fails(1, "NOT_FOUND");
  }

  @Test
  void readKeepsToItsRangeAndCountAcrossPages() {
    List<String> lines = IntStream.range(0, 5000).mapToObj("%1000d"::formatted).toList();
    extentd("put paged", String.join("\n", lines)).succeeds();
    assertThat(extentd("read paged").succeeds()).isEqualTo(lines);
    assertThat(extentd("read paged --from 7 --before 4000").succeeds())
        .isEqualTo(lines.subList(7, 4000));
    assertThat(extentd("read paged --from 7 --count 3000").succeeds())
        .isEqualTo(lines.subList(7, 3007));
    assertThat(extentd("read paged --count 0").succeeds()).isEmpty();
    assertThat(extentd("read paged --from 18446744073709551615").succeeds()).isEmpty();
  }

  @Test
  void seekFindsPositionsAndFindingNoneIsNoFailure() {
    extentd("put sought --jsonl", KEYS_10_20_30).succeeds();
    Map.of(
            "first", "address 0, key 10",
            "last", "address 2, key 30",
            "next 0", "address 1, key 20",
            "ceiling 21", "address 2, key 30",
            "floor 21", "address 1, key 20",
            "floor 9", "none",
            "floor 9 --json", "{\"address\":\"0\",\"key\":\"18446744073709551615\"}",
            "next 2 --json",
                "{\"address\":\"18446744073709551614\",\"key\":\"18446744073709551615\"}")
        .forEach(
            (seek, found) ->
                assertThat(extentd("seek sought " + seek).succeeds()).containsExactly(found));
  }

  @Test
  void purgeGivesTheNextPosition() {
    extentd("put purged --jsonl", KEYS_10_20_30).succeeds();
    assertThat(extentd("purge purged 0 --json").succeeds())
        .containsExactly("{\"address\":\"1\",\"key\":\"20\"}");
    assertThat(extentd("purge purged 18446744073709551614").succeeds())
        .containsExactly("purged up to address 2; next: none");
    assertThat(extentd("read purged").succeeds()).isEmpty();
  }

  @Test
  void timersAreCancelledAndRescheduledUntilTheyAreDue() {
    List<String> puts = extentd("put timers --json --delay 1d", "cancelled\nmoved").succeeds();
    extentd("cancel timers " + Run.field(puts.get(0), "address")).succeeds();
    String moved =
        extentd("reschedule timers --json --delay 0 " + Run.field(puts.get(1), "address"))
            .succeeds()
            .get(0);
    assertThat(extentd("tail timers --count 1").succeeds()).containsExactly("moved");
    extentd("cancel timers " + Run.field(moved, "address")).fails(1, "TOO_LATE");
    assertThat(extentd("read timers").succeeds()).containsExactly("moved");
  }

  @Test
  void retentionIsSetByCreateReplacedByRetainAndShownByInfo() {
    extentd("create retained --max-age 36h --max-size 10GiB").succeeds();
    assertThat(extentd("info retained").succeeds())
        .contains("retention  max age 1d12h, max size 10 GiB");
    assertThat(info("retained", "maxAge")).isEqualTo("PT36H");
    assertThat(extentd("retain retained --until-consumed --json").succeeds().get(0))
        .endsWith("\"retention\":{\"maxAge\":null,\"maxBytes\":null,\"untilConsumed\":true}}");
    assertThat(extentd("retain retained --keep-all").succeeds()).contains("retention  keep all");
  }

  @Test
  void aConsumedMessageIsPurgedWhenTheRetentionSaysSo() {
    extentd("create queue --until-consumed").succeeds();
    extentd("put queue", "done\nwaiting").succeeds();
    extentd("tail queue --consumer w --count 1").succeeds();
    Run.until(() -> extentd("read queue").succeeds().equals(List.of("waiting")));
  }

  @Test
  void listShowsEveryExtentBeyondOnePage() {
    List<String> names = IntStream.range(0, 1001).mapToObj(i -> "many-" + i).toList();
    try (ExtentClient client = ExtentClient.connect(server())) {
      OpenOptions options = OpenOptions.of(KeyPattern.INCREASING);
      names.stream()
          .map(name -> client.openAsync(ExtentId.of(name), options))
          .toList()
          .forEach(CompletableFuture::join);
    }
    assertThat(extentd("list --json").succeeds())
        .map(line -> Run.field(line, "name"))
        .containsAll(names)
        .doesNotHaveDuplicates();
    assertThat(extentd("list").succeeds()).filteredOn(row -> row.startsWith("KEYS")).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "get %s 0",
        "read %s",
        "tail %s",
        "watch %s",
        "seek %s first",
        "purge %s 0",
        "cancel %s 0",
        "reschedule %s 0 --delay 1s",
        "retain %s --keep-all",
        "seal %s",
        "delete %s",
        "info %s"
      })
  void onlyCreateAndPutCreateAnExtent(String command) {
    assertThat(extentd(command.formatted("missing")).fails(1, "NOT_FOUND")).contains("missing");
  }

  @Test
  void controlCharactersInNamesNeverReachTheTerminal() {
    String name = "@a\033[2J\n\u009b\u202e${x}%n";
    String shown = "@a\\u001b[2J\\u000a\\u009b\\u202e${x}%n";
    assertThat(extentd("info " + name).fails(1, "NOT_FOUND")).contains(shown);
    assertThat(extentd("create " + name).succeeds()).contains("name       " + shown);
    assertThat(extentd("list").succeeds()).anyMatch(row -> row.endsWith(shown));
    assertThat(extentd("delete " + name).succeeds()).containsExactly("deleted \"" + shown + "\"");
  }

  @Test
  void serverAndJsonGoBeforeOrAfterTheCommandAndBeatTheVariable() {
    extentd("create options").succeeds();
    for (String command :
        List.of(
            "--server %s --json info options",
            "--json --server=%s info options", "info options --json --server %s")) {
      Run run =
          new InProcessRun(
              Map.of("EXTENTD_SERVER", "127.0.0.1:none"),
              InputStream.nullInputStream(),
              Gate.OPEN,
              command.formatted(server()).split(" "));
      assertThat(Run.field(run.succeeds().get(0), "name")).isEqualTo("options");
    }
  }
}
