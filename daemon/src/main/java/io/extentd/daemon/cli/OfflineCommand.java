package io.extentd.daemon.cli;

import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Option;

/** A subcommand that works on the folder of a stopped store. */
abstract class OfflineCommand extends Subcommand {
  @Option(
      names = "--data",
      paramLabel = "DIR",
      order = 100,
      description = "The data folder, which no daemon may be using. Default: ./data.")
  Path data = Path.of("data");

  @Option(names = "--json", order = 101, description = "Print JSON Lines.")
  boolean json;

  abstract void run(Report report, Terminal terminal) throws IOException;

  @Override
  final void run(Terminal terminal) throws IOException {
    // An unset shell variable would otherwise stand for the current folder.
    if (data.toString().isEmpty()) {
      throw new UsageException("--data is empty; name a folder");
    }
    // What was found before a failure is still printed.
    try (Report report = new Report(terminal.out(), json)) {
      run(report, terminal);
    }
  }
}
