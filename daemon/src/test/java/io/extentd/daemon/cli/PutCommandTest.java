package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.daemon.cli.InProcessRun.Gate;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PutCommandTest extends WithDaemon {
  @Test
  void eachNonEmptyLineOfAFileIsStoredInANewExtent(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("log"), "one\r\n\r\n two \nthree");
    assertThat(extentd("put lines " + file).succeeds())
        .containsExactly(
            "stored 3 messages in \"lines\", the first at address 0 and the last at 2");
    assertThat(extentd("read lines").succeeds()).containsExactly("one", " two ", "three");
    assertThat(info("lines", "engine")).isEqualTo("chunky");
  }

  @Test
  void aFileThatCannotBeReadCreatesNothing(@TempDir Path folder) {
    assertThat(extentd("put unread " + folder.resolve("no")).fails(1, "NOT_FOUND"))
        .contains("file");
    extentd("put unread " + folder).fails(1, "IO_ERROR");
    extentd("info unread").fails(1, "NOT_FOUND");
  }

  @Test
  void rawInputComesBackByteForByteUpToTheLimit() {
    byte[] payload = new byte[8 << 20];
    new Random(1).nextBytes(payload);
    extentd("put raw --raw", payload).succeeds();
    extentd("put raw --raw", "").succeeds();
    extentd("put raw --raw", new byte[payload.length + 1]).fails(1, "TOO_LARGE");

    Run get = extentd("get raw 0 --raw");
    assertThat(get.status()).isZero();
    assertThat(get.bytes()).isEqualTo(payload);
    assertThat(extentd("read raw --from 1").succeeds()).containsExactly("");
  }

  @Test
  void aDueTimeByFlagOrOnTheFirstLineCreatesATimerExtent() {
    assertThat(extentd("put flagged --at 2099-01-01T00:00:00Z", "a").succeeds().get(0))
        .endsWith(", due 2099-01-01T00:00:00Z");
    extentd("put lined --jsonl", "\n{\"value\":\"a\",\"delay\":\"1h\"}\n{\"value\":\"b\"}")
        .succeeds();
    assertThat(info("flagged", "keys")).isEqualTo("timer");
    assertThat(info("lined", "keys")).isEqualTo("timer");
    assertThat(extentd("read lined").succeeds()).containsExactly("b", "a");
  }

  @Test
  void aLinesOwnDueTimeOverridesTheFlag() {
    String input = "{\"value\":\"flag\"}\n{\"value\":\"own\",\"at\":\"2098-01-01T00:00:00Z\"}";
    extentd("put both --jsonl --at 2099-01-01T00:00:00Z", input).succeeds();
    assertThat(extentd("read both --json").succeeds())
        .map(line -> Run.field(line, "due"))
        .containsExactly("2098-01-01T00:00:00.000Z", "2099-01-01T00:00:00.000Z");
  }

  @Test
  void anExistingExtentIsUsedWithThePatternItHas() {
    extentd("create random --keys random").succeeds();
    String input =
        "{\"key\":\"18446744073709551613\",\"value\":\"a\"}\n{\"key\":0,\"value\":\"b\"}";
    assertThat(extentd("put random --jsonl --json", input).succeeds())
        .containsExactly(
            "{\"address\":\"18446744073709551613\",\"key\":\"18446744073709551613\"}",
            "{\"address\":\"0\",\"key\":\"0\"}");
    assertThat(extentd("read random").succeeds()).containsExactly("b", "a");
    assertThat(extentd("put random --delay 1s", "c").fails(1, "PATTERN_MISMATCH"))
        .contains("line 1: ");
  }

  @Test
  void aLineThatDoesNotParseIsNamedAndOnlyWhatIsBeforeItIsStored() {
    Run put =
        extentd(
            "put unparsed --jsonl --json",
            "{\"value\":\"a\"}\n\n{\"value\":\"b\"}\n{\"value\"\n{\"value\":\"c\"}\n");
    assertThat(put.fails(1, "INVALID_ARGUMENT"))
        .contains("line 4: ")
        .endsWith("; 2 messages were stored before it");
    assertThat(put.lines()).hasSize(2);
    assertThat(extentd("read unparsed").succeeds()).containsExactly("a", "b");
  }

  @Test
  void aLineThatTheStoreRefusesIsNamedAndOnlyWhatIsBeforeItIsStored() {
    StringBuilder input = new StringBuilder();
    for (int i = 1; i <= 50_000; i++) {
      input.append("{\"key\":").append(i == 40_001 ? 0 : i).append(",\"value\":\"v\"}\n\n");
    }
    assertThat(extentd("put refused --jsonl", input + "not even JSON").fails(1, "KEY_ORDER"))
        .contains("line 80001: ")
        .endsWith("; 40000 messages were stored before it");
    assertThat(info("refused", "messages")).isEqualTo("40000");
  }

  @Test
  void theJsonOfReadCopiesAnExtent() {
    String keyed = "{\"key\":5,\"base64\":\"/w==\"}\n{\"key\":9,\"value\":\"a\\n\\\"😀\\u0000\"}";
    extentd("put keyed --jsonl", keyed).succeeds();
    extentd("put timed --delay 1h", "a\nb").succeeds();
    for (String name : List.of("keyed", "timed")) {
      List<String> original = extentd("read --json " + name).succeeds();
      extentd("put --jsonl copy-" + name, String.join("\n", original)).succeeds();
      assertThat(extentd("read --json copy-" + name).succeeds()).hasSize(2).isEqualTo(original);
    }
  }

  @Test
  void aLineIsStoredWhileTheInputStaysOpenAndASignalSaysHowFarItGot() throws IOException {
    Pipe pipe = Pipe.open();
    try (OutputStream keyboard = Channels.newOutputStream(pipe.sink())) {
      InProcessRun put =
          extentd("put typed --json", Channels.newInputStream(pipe.source()), Gate.OPEN);
      keyboard.write("whole\nhal".getBytes(UTF_8));
      put.awaitLines(1);
      assertThat(put.signal().fails(1, "INTERRUPTED")).endsWith("1 message was stored before it");
    }
    assertThat(extentd("read typed").succeeds()).containsExactly("whole");
  }

  @Test
  void aRefusalEndsThePutWhileTheInputStaysOpen() throws IOException {
    extentd("create sealed").succeeds();
    extentd("seal sealed").succeeds();
    Pipe pipe = Pipe.open();
    try (OutputStream keyboard = Channels.newOutputStream(pipe.sink())) {
      Run put = extentd("put sealed", Channels.newInputStream(pipe.source()), Gate.OPEN);
      keyboard.write("late\n".getBytes(UTF_8));
      assertThat(put.fails(1, "SEALED")).endsWith("0 messages were stored before it");
    }
  }

  @Test
  void aClosedOutputDoesNotCutThePutShort() {
    Gate closed = Gate.failing("Broken pipe");
    byte[] input = "message\n".repeat(200_000).getBytes(UTF_8);
    extentd("put unheard --json", new ByteArrayInputStream(input), closed).succeeds();
    assertThat(info("unheard", "messages")).isEqualTo("200000");
  }
}
