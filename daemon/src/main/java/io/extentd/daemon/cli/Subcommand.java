package io.extentd.daemon.cli;

import java.io.IOException;
import picocli.CommandLine.Option;

/** A subcommand, whose fields picocli fills from the arguments. Each is run once, by one thread. */
abstract class Subcommand {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      order = 102,
      description = "Show this help.")
  boolean help;

  /**
   * Does the work.
   *
   * @throws IOException only if standard output cannot be written
   */
  abstract void run(Terminal terminal) throws IOException;
}
