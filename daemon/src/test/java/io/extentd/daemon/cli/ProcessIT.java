package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.time.Instant;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ProcessIT extends WithProcesses {
  private static final String INFO_LINE = "\\S+Z INFO +\\w+: .*";

  @Test
  void aLogAndTimersAreDeliveredAndSurviveAKill() throws IOException {
    List<String> log =
        IntStream.range(0, 50_000)
            .mapToObj("203.0.113.9 - - \"GET /orders/%d HTTP/1.1\" 200 \"naïve\""::formatted)
            .toList();
    ProcessRun daemon = serve();
    extentd("create", "log").succeeds();
    Run consumer = extentd("tail", "log", "--consumer", "indexer", "--count", "30000");
    extentd("put", "log").input(String.join("\n", log).getBytes(UTF_8)).succeeds();
    assertThat(consumer.succeeds()).isEqualTo(log.subList(0, 30_000));

    String timers =
        """
        {"value":"far off","at":"2099-01-01T00:00:00Z"}
        {"value":"first","delay":"1500ms"}
        {"value":"second","delay":"2s"}
        """;
    extentd("put", "jobs", "--jsonl").input(timers.getBytes(UTF_8)).succeeds();
    ProcessRun worker = extentd("tail", "jobs", "--consumer", "worker", "--json");
    for (int count = 1; count <= 2; count++) {
      String timer = worker.awaitLines(count).get(count - 1);
      assertThat(Instant.now()).isAfterOrEqualTo(Run.field(timer, "due"));
    }
    List<String> delivered = worker.terminate().succeeds();
    assertThat(delivered).map(line -> Run.field(line, "value")).containsExactly("first", "second");
    extentd("put", "jobs", "--delay", "500ms").input("third".getBytes(UTF_8)).succeeds();

    daemon.kill();
    serve();
    assertThat(extentd("read", "log").succeeds()).isEqualTo(log);
    assertThat(extentd("tail", "log", "--consumer", "indexer", "--count", "20000").succeeds())
        .isEqualTo(log.subList(30_000, 50_000));
    assertThat(extentd("tail", "jobs", "--consumer", "worker", "--count", "1").succeeds())
        .containsExactly("third");
    List<String> kept = extentd("read", "jobs", "--json").succeeds();
    assertThat(kept).hasSize(4).containsAll(delivered);
    assertThat(Run.field(kept.get(3), "due")).isEqualTo("2099-01-01T00:00:00.000Z");
  }

  @Test
  void theDaemonKeepsItsFolderAndPortAndStopsCleanly() throws IOException {
    ProcessRun daemon = serve();
    Files.createFile(folder.resolve("file"));
    Run sameFolder = extentd("serve", "--listen", "127.0.0.1:0");
    Run samePort = extentd("serve", "--listen", server(), "--data", "other");
    Run noFolder = extentd("serve", "--listen", "127.0.0.1:0", "--data", "file");
    assertThat(sameFolder.fails(1, "LOCKED")).contains("data");
    assertThat(samePort.fails(1, "UNAVAILABLE")).contains(server());
    assertThat(noFolder.fails(1, "IO_ERROR")).contains("file");
    extentd("put", "jobs", "--delay", "1h").input("kept".getBytes(UTF_8)).succeeds();

    assertThat(daemon.terminate().status()).isZero();
    assertThat(daemon.lines()).hasSize(1);
    assertThat(daemon.errors().lines()).isNotEmpty().allMatch(line -> line.matches(INFO_LINE));

    serve();
    assertThat(extentd("read", "jobs").succeeds()).containsExactly("kept");
  }

  @Test
  void theDaemonAnswersHealthChecksAndKeepsThatPortToo() throws IOException {
    Matcher logged = Pattern.compile("serving HTTP on (\\S+)").matcher(serve().errors());
    assertThat(logged.find()).isTrue();
    String http = logged.group(1);
    for (String path : List.of("/healthz", "/readyz")) {
      try (InputStream body = URI.create("http://" + http + path).toURL().openStream()) {
        assertThat(body).hasContent("OK");
      }
    }

    ProcessRun second = extentd("serve", "--listen", "127.0.0.1:0", "--http", http, "--data", "2");
    assertThat(second.status()).isEqualTo(1);
    assertThat(second.errors()).contains("UNAVAILABLE: cannot serve HTTP on " + http);
  }

  @Test
  void commandsSuitShellPipelines() throws IOException {
    serve();
    Run nonAscii =
        shell(
            """
            name=$(printf 'caf\\303\\251 1')
            echo line >"$name" && "$0" put "$name" "$name" && rm "$name"
            """);
    assertThat(nonAscii.succeeds()).containsExactly("stored 1 message in \"café 1\" at address 0");

    shell("seq 200000 | \"$0\" put numbers").succeeds();
    Run blocked = shell("{ \"$0\" read numbers || echo failed >&2; } | head -n 1");
    Run idle = shell("{ \"$0\" tail numbers --from 199999 || echo failed >&2; } | head -n 1");
    assertThat(blocked.succeeds()).containsExactly("1");
    assertThat(idle.succeeds()).containsExactly("200000");
  }

  @Test
  void clientCommandsLoadNothingOfTheDaemon() throws IOException {
    serve();
    ProcessBuilder put = command(LAUNCHER, "put", "jobs", "--jsonl", "--json");
    put.environment().put("EXTENTD_JAVA_OPTS", "-Xlog:class+load:file=loaded");
    start(put).input("{\"value\":\"a\",\"delay\":\"1s\"}".getBytes(UTF_8)).succeeds();
    assertThat(Files.readAllLines(folder.resolve("loaded")))
        .anyMatch(line -> line.contains("io.extentd.client.Appender"))
        .noneMatch(line -> line.matches(".* (ch.qos|net.openhft|com.codahale|\\S+databind)\\..*"))
        .noneMatch(line -> line.contains("StoreManager"));
  }
}
