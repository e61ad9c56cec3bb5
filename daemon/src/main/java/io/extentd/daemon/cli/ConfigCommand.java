package io.extentd.daemon.cli;

import io.extentd.daemon.config.Configuration;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Check and print the daemon's settings.",
      "It shows what \"extentd serve\" would use with the same options and environment, and where"
          + " each value comes from. It also reads the certificates and tokens."
    },
    footer = {
      "  extentd config",
      "  extentd config --config /etc/extentd/extentd.json --check",
      "  extentd config --set rockstor.memory=256MiB --json"
    })
final class ConfigCommand extends Subcommand {
  private static final String ROW = "%-24s  %-28s  %s";

  @Mixin SettingsOptions settings = new SettingsOptions();

  @Option(names = "--check", description = "Print nothing unless something is wrong.")
  boolean check;

  @Option(names = "--json", order = 101, description = "Print JSON Lines.")
  boolean json;

  @Override
  void run(Terminal terminal) throws IOException {
    Configuration config = settings.load(terminal);
    config.ignoredVariables.forEach(name -> terminal.note(name + " is no setting, and is ignored"));
    if (check) {
      return;
    }
    try (Report report = new Report(terminal.out(), json)) {
      report.text(ROW.formatted("SETTING", "VALUE", "FROM"));
      for (String key : config.all.keys()) {
        String value = config.all.getString(key);
        String origin = config.all.origin(key).orElse("default");
        report.line(
            ROW.formatted(key, value.isEmpty() ? "(none)" : value, origin),
            fields -> {
              fields.writeStringField("key", key);
              fields.writeStringField("value", value);
              fields.writeStringField("from", origin);
            });
      }
    }
  }
}
