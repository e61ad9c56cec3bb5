package io.extentd.daemon.cli;

import io.extentd.ExtentException;
import io.extentd.daemon.config.Configuration;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give the daemon its settings. */
final class SettingsOptions {
  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A JSON file of settings. Default: $EXTENTD_CONFIG, or none.")
  @Nullable String file;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "The data folder, created if need be. Default: ./data.")
  @Nullable String data;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      description = "Where to listen. Default: 127.0.0.1:7420. Port 0 picks a free one.")
  @Nullable String listen;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description =
          "Where to serve metrics, health checks and the status page, or \"off\". Default:"
              + " 127.0.0.1:7421, if it is free.")
  @Nullable String http;

  @Option(names = "--node", paramLabel = "ID", description = "Run as this node of a cluster.")
  @Nullable String node;

  @Option(
      names = "--cluster",
      paramLabel = "ID=HOST:PORT,...",
      description =
          "The cluster's nodes, this one too, with the addresses at which they reach each other.")
  @Nullable String cluster;

  @Option(names = "--set", paramLabel = "KEY=VALUE", description = "Change a setting. Repeatable.")
  List<String> assignments = new ArrayList<>();

  /** Reads all sources of settings. What is wrong with them counts as wrong usage. */
  Configuration load(Terminal terminal) {
    String named = file != null ? file : terminal.variable("EXTENTD_CONFIG").orElse(null);
    if (named != null && named.isEmpty()) {
      throw new UsageException("--config is empty; name a file");
    }
    try {
      return new Configuration(
          named == null ? null : Path.of(named), terminal.variables(), flags());
    } catch (ExtentException e) {
      throw new UsageException(e.detail());
    }
  }

  private Settings flags() {
    Settings flags = Settings.EMPTY;
    for (String assignment : assignments) {
      String[] parts = assignment.split("=", 2);
      if (parts.length != 2) {
        throw new UsageException("--set takes KEY=VALUE, not " + Wording.quoted(assignment));
      }
      flags = flags.mixIn(Settings.EMPTY.with(parts[0].strip(), parts[1].strip()).from("--set"));
    }

    return flags
        .mixIn(flag("--data", "data", data))
        .mixIn(flag("--listen", "listen", listen))
        .mixIn(flag("--http", "http", http))
        .mixIn(flag("--node", "node", node))
        .mixIn(flag("--cluster", "cluster.nodes", cluster));
  }

  private static Settings flag(String option, String key, @Nullable String value) {
    return value == null ? Settings.EMPTY : Settings.EMPTY.with(key, value).from(option);
  }
}
