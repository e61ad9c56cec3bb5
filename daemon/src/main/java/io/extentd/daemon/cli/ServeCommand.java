package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.client.ExtentClient;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Run the daemon.",
      "When ready it prints \"extentd listening on HOST:PORT\". It logs to standard error, and"
          + " stops cleanly on SIGTERM or SIGINT."
    },
    footer = {
      "  extentd serve",
      "  extentd serve --data /var/lib/extentd --listen 127.0.0.1:7500",
      "  extentd serve --set limits.messagesize=1MiB"
    })
final class ServeCommand extends Subcommand {
  private static final String DEFAULT_HTTP = "127.0.0.1:7421";
  private static final Duration STOP_PATIENCE = Duration.ofMinutes(1);

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "The data folder, created if need be. Default: ./data.")
  Path data = Path.of("data");

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "Where to listen. Default: 127.0.0.1:7420. Port 0 picks a free one.")
  String listen = ExtentClient.DEFAULT_SERVER;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description = "Where to answer health checks. Default: 127.0.0.1:7421, if it is free.")
  @Nullable String http;

  @Option(names = "--set", paramLabel = "KEY=VALUE", description = "Change a setting. Repeatable.")
  List<String> assignments = new ArrayList<>();

  @Override
  void run(Terminal terminal) throws IOException {
    InetSocketAddress address = Values.ofOption("--listen", listen, Values::socketAddress);
    InetSocketAddress httpAddress =
        Values.ofOption("--http", http == null ? DEFAULT_HTTP : http, Values::socketAddress);
    // An unset shell variable would otherwise scatter the store over the current folder.
    if (data.toString().isEmpty()) {
      throw new UsageException("--data is empty; name a folder");
    }
    Settings settings = settings();

    CompletableFuture<Optional<ExtentException>> stop = new CompletableFuture<>();
    terminal.stopSignal().onStop(() -> stop.complete(Optional.empty()), STOP_PATIENCE);
    try (Daemon daemon = start(address, settings)) {
      serveHttp(daemon, httpAddress);
      daemon.failure().thenAccept(failure -> stop.complete(Optional.of(failure)));
      terminal.out().write(("extentd listening on " + daemon.address() + "\n").getBytes(UTF_8));
      Optional<ExtentException> failure = stop.join();
      if (failure.isPresent()) {
        throw failure.get();
      }
    }
  }

  private Daemon start(InetSocketAddress address, Settings settings) {
    try {
      return Daemon.start(data, address, settings);
    } catch (ExtentException e) {
      // Only the store and the server know which values suit their settings.
      throw e.code() == ErrorCode.INVALID_ARGUMENT ? new UsageException(e.detail()) : e;
    }
  }

  // A second daemon on the machine should not fail over a port that nobody asked it to open.
  private void serveHttp(Daemon daemon, InetSocketAddress address) {
    try {
      daemon.serveHttp(address);
    } catch (ExtentException e) {
      if (http != null) {
        throw e;
      }
      LoggerFactory.getLogger(Daemon.class).warn(e.detail());
    }
  }

  private Settings settings() {
    Settings settings = Daemon.defaults();
    for (String assignment : assignments) {
      String[] parts = assignment.split("=", 2);
      if (parts.length != 2) {
        throw new UsageException("--set takes KEY=VALUE, not " + Wording.quoted(assignment));
      }
      try {
        settings = settings.overriddenBy(Settings.EMPTY.with(parts[0].strip(), parts[1]));
      } catch (ExtentException e) {
        throw new UsageException(e.detail());
      }
    }
    return settings;
  }
}
