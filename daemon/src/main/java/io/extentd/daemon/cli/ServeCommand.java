package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.ExtentException;
import io.extentd.daemon.config.Configuration;
import io.extentd.daemon.service.Daemon;
import io.extentd.daemon.service.LogLayout;
import io.extentd.daemon.service.Notifier;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    description = {
      "Run the daemon.",
      "When ready it prints \"extentd listening on HOST:PORT\". It logs to standard error, reads"
          + " its certificates and tokens again on SIGHUP, and stops cleanly on SIGTERM or SIGINT."
    },
    footer = {
      "  extentd serve",
      "  extentd serve --data /srv/queue --listen 127.0.0.1:7500",
      "  extentd serve --config extentd.json --set limits.messagesize=1MiB",
      "  extentd serve --node a --cluster a=host1:7422,b=host2:7422,c=host3:7422"
    })
final class ServeCommand extends Subcommand {
  private static final Duration CLOSE_PATIENCE = Duration.ofMinutes(1);

  @Mixin SettingsOptions settings = new SettingsOptions();

  @Override
  void run(Terminal terminal) throws IOException {
    Configuration config = settings.load(terminal);
    if (config.all.origin("log.level").isPresent()) {
      LogLayout.setLevel(config.logLevel);
    }
    CompletableFuture<Optional<ExtentException>> stop = new CompletableFuture<>();
    Duration patience = config.all.getDuration("server.stoptimeout").plus(CLOSE_PATIENCE);
    terminal.signals().onStop(() -> stop.complete(Optional.empty()), patience);
    try (Daemon daemon = new Daemon(config, new Notifier(terminal.variables()))) {
      terminal.signals().onReload(daemon::reload);
      daemon.start().failure().thenAccept(failure -> stop.complete(Optional.of(failure)));
      terminal.out().write(("extentd listening on " + daemon.address() + "\n").getBytes(UTF_8));
      Optional<ExtentException> failure = stop.join();
      if (failure.isPresent()) {
        throw failure.get();
      }
    }
  }
}
