package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.daemon.security.Authority;
import io.extentd.daemon.security.Right;
import io.extentd.daemon.security.TestTokens;
import io.extentd.daemon.service.NotifySocket;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The real process, with all that a service has around it. */
class ServiceIT extends WithProcesses {
  private String createToken(String name) throws IOException {
    return extentd("token", "create", name, "--rights", "write", "--file", "tokens.json")
        .succeeds()
        .get(0);
  }

  private ProcessRun client(String token, String... arguments) throws IOException {
    ProcessBuilder command = command(LAUNCHER, "--ca", "ca.pem");
    command.command().addAll(List.of(arguments));
    command.environment().put("EXTENTD_TOKEN", token);
    return start(command);
  }

  @Test
  void itTellsSystemdHowItIsAndReloadsTokensOnHangup() throws Exception {
    Path certificate = new Authority(folder, "ca").issue("127.0.0.1");
    String first = createToken("first");
    Files.writeString(
        folder.resolve("extentd.json"),
        "{\"tls\": {\"certificate\": \"%s\"}, \"auth.tokens\": \"tokens.json\", \"log.level\": \"debug\"}"
            .formatted(certificate));
    try (NotifySocket systemd = new NotifySocket(folder.resolve("notify").toString())) {
      List<String> under = List.of("env", "NOTIFY_SOCKET=notify", "WATCHDOG_USEC=4000000");
      ProcessRun daemon = serveUnder(under, "--config", "extentd.json");
      assertThat(systemd.heard().get(0)).startsWith("STATUS=Recovering ");
      assertThat(systemd.heard()).contains("READY=1").anyMatch(line -> line.contains(server()));
      client(first, "put", "orders").input("one".getBytes(UTF_8)).succeeds();
      Run.until(() -> systemd.count("WATCHDOG=1") > 0);

      TestTokens tokens = new TestTokens(folder);
      String second = tokens.add("second", Right.READ, "");
      tokens.remove("first");
      shell("kill -HUP " + daemon.pid()).succeeds();
      Run.until(() -> daemon.errors().contains("reloaded"));

      client(first, "read", "orders").fails(1, "UNAUTHENTICATED");
      assertThat(client(second, "read", "orders").succeeds()).containsExactly("one");
      systemd.heard();
      assertThat(daemon.terminate().status()).isZero();
      assertThat(systemd.heard()).contains("STOPPING=1");
      assertThat(daemon.errors()).contains("Refused", "DEBUG").doesNotContain("xdt_");
    }
  }

  @Test
  void aWrongSettingEndsItWithStatus2AndAPriorityBeforeAnythingIsMade() throws IOException {
    Files.writeString(folder.resolve("extentd.json"), "{\n\"listn\": \"127.0.0.1:0\"}");

    Run run =
        shell(
            "JOURNAL_STREAM=$(stat -L -c %d:%i /proc/$$/fd/2) exec \"$0\" serve --config extentd.json");

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.errors()).startsWith("<3>extentd: INVALID_ARGUMENT: extentd.json line 2: ");
    assertThat(folder.resolve("data")).doesNotExist();
  }
}
