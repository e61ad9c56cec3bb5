package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.daemon.config.Configuration;
import io.extentd.daemon.service.Daemon;
import io.extentd.daemon.service.Notifier;
import io.extentd.extent.settings.Settings;
import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * Runs the common commands against a scratch daemon. The launcher has the JVM note the classes that
 * this loads, and archives them so that later starts are quick.
 */
final class Rehearsal {
  private static final String INPUT = "{\"value\":\"text\"}\n";

  private static final List<String> COMMANDS =
      List.of(
          "serve --help",
          "create log --max-age 1d --max-size 1GiB",
          "put log",
          "put log --jsonl --json",
          "put jobs --delay 1ms",
          "put jobs --raw --at 2001-01-01T00:00:00Z",
          "get log 0",
          "read log",
          "tail log --count 1",
          "tail jobs --consumer first --count 2 --json",
          "watch log --count 0",
          "seek log last",
          "purge log 0",
          "list",
          "info log --json",
          "seal log",
          "delete log");

  private Rehearsal() {}

  /** Returns an exit status. The daemon's files are left in the folder. */
  static int run(Path folder) {
    String anyPort = "127.0.0.1:0";
    Settings settings = Settings.of(Map.of("data", folder, "listen", anyPort, "http", anyPort));
    Terminal process = Terminal.ofProcess();
    try (Daemon daemon = new Daemon(new Configuration(null, Map.of(), settings), Notifier.NONE)) {
      daemon.start();
      for (String command : COMMANDS) {
        Terminal terminal =
            new Terminal(
                new ByteArrayInputStream(INPUT.getBytes(UTF_8)),
                OutputStream.nullOutputStream(),
                process.err(),
                Map.of("EXTENTD_SERVER", daemon.address()),
                "",
                process.abandoned(),
                process.signals());
        int status = Invocation.of(List.of(command.split(" "))).run(terminal);
        if (status != Invocation.DONE) {
          return status;
        }
      }
    }
    return Invocation.DONE;
  }
}
