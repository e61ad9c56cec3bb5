package io.extentd.daemon.cli;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.client.ExtentClient;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A subcommand that talks to a daemon. */
abstract class ClientCommand extends Subcommand {
  /** How long a command has to wind up after a signal; its output may be stalled for good. */
  static final Duration STOP_PATIENCE = Duration.ofSeconds(5);

  // Long enough for a daemon that was started on the line before, as in "extentd serve &".
  private static final Duration START_PATIENCE = Duration.ofSeconds(3);
  private static final Duration CONNECT_PAUSE = Duration.ofMillis(100);

  @Mixin ConnectionOptions connection = new ConnectionOptions();

  @Option(names = "--json", order = 101, description = "Print JSON Lines.")
  boolean json;

  /** Refuses arguments that do not go together, before the daemon is troubled. */
  void checkUsage() {}

  /** Adjusts the client to the command. */
  void configure(ExtentClient.Builder client) {}

  abstract void run(ExtentClient client, Output output, Terminal terminal) throws IOException;

  @Override
  final void run(Terminal terminal) throws IOException {
    checkUsage();
    Output output = json ? new JsonOutput(terminal.out()) : new TextOutput(terminal.out());
    try (ExtentClient client = connect(terminal)) {
      run(client, output, terminal);
      output.flush();
    }
  }

  private ExtentClient connect(Terminal terminal) {
    try {
      // Made once, because the token's file may be a pipe.
      ExtentClient.Builder builder = connection.builder(terminal);
      configure(builder);
      return connectPatiently(builder);
    } catch (ExtentException e) {
      throw e.code() == ErrorCode.INVALID_ARGUMENT ? new UsageException(e.detail()) : e;
    }
  }

  private static ExtentClient connectPatiently(ExtentClient.Builder builder) {
    long start = System.nanoTime();
    while (true) {
      try {
        return builder.connect();
      } catch (ExtentException e) {
        boolean late = System.nanoTime() - start > START_PATIENCE.toNanos();
        if (late || e.code() != ErrorCode.UNAVAILABLE) {
          throw e;
        }
        LockSupport.parkNanos(CONNECT_PAUSE.toNanos());
      }
    }
  }
}
