package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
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
    InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    Terminal process = Terminal.ofProcess();
    try (Daemon daemon = Daemon.start(folder, anyPort, Daemon.defaults())) {
      daemon.serveHttp(anyPort);
      for (String command : COMMANDS) {
        Terminal terminal =
            new Terminal(
                new ByteArrayInputStream(INPUT.getBytes(UTF_8)),
                OutputStream.nullOutputStream(),
                process.err(),
                Map.of("EXTENTD_SERVER", daemon.address()),
                "",
                process.abandoned(),
                process.stopSignal());
        int status = Invocation.of(List.of(command.split(" "))).run(terminal);
        if (status != Invocation.DONE) {
          return status;
        }
      }
    }
    return Invocation.DONE;
  }
}
