package io.extentd.bench.soak;

import io.extentd.bench.host.Machine;
import io.extentd.bench.host.Site;
import io.extentd.bench.system.Installation;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The command line of {@code bench/soak}. Not thread-safe. */
@Command(
    name = "bench/soak",
    sortOptions = false,
    description = {
      "Runs a daemon on loopback under a steady mixed load, and kills it again and again.",
      "It fails if a message is lost, doubled, out of order or early, if the daemon logs a warning,"
          + " or if its memory, descriptors or disk use grow."
    },
    footer = "%nExit status: 0 passed; 1 failed, and the data and logs are kept; 2 wrong usage.")
public final class Soak implements Callable<Integer> {
  private static final Path CHECKOUT =
      Path.of(System.getProperty("extentd.checkout", "")).toAbsolutePath();

  @Option(
      names = "--minutes",
      paramLabel = "N",
      description = "How long to run. Growth is judged from 10 on. Default: ${DEFAULT-VALUE}.")
  private int minutes = 20;

  @Option(names = "--seed", paramLabel = "N", description = "Fixes the sizes and pauses.")
  private long seed = new SplittableRandom().nextLong(1_000_000);

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "A folder with 1 GiB free. Default: bench/target.")
  private Path folder = CHECKOUT.resolve("bench/target");

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  @Spec
  @SuppressWarnings("NullAway.Init") // Picocli sets it.
  private CommandSpec spec;

  private Soak() {}

  public static void main(String[] args) {
    System.exit(
        new CommandLine(new Soak())
            .setParameterExceptionHandler(
                (e, unused) -> complain(e.getCommandLine(), e.getMessage() + "; see --help", 2))
            .setExecutionExceptionHandler((e, line, unused) -> complain(line, e.toString(), 1))
            .execute(args));
  }

  @Override
  public Integer call() throws IOException {
    CommandLine line = spec.commandLine();
    if (minutes < 1) {
      throw new ParameterException(line, "--minutes must be at least 1");
    }
    PrintWriter out = line.getOut();
    try (Site site = Site.in(folder, "soak")) {
      Runtime.getRuntime().addShutdownHook(new Thread(site::abort, "clean-up"));
      out.printf("%d minutes, seed %d, %s.%n", minutes, seed, Machine.describe(site.folder()));
      Subject daemon = new Subject(Installation.of(CHECKOUT), site);
      try {
        new Ordeal(daemon, seed, out, line.getErr()).run(Duration.ofMinutes(minutes));
        return 0;
      } catch (IOException | RuntimeException e) {
        daemon.kill();
        return complain(line, e.getMessage() + "\nThe data and logs are in " + keep(site), 1);
      }
    }
  }

  private Path keep(Site site) throws IOException {
    Path kept = Files.createTempDirectory(folder, "failed-soak-");
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(site.folder())) {
      for (Path entry : entries) {
        Files.move(entry, kept.resolve(entry.getFileName()));
      }
    }
    return kept;
  }

  private static int complain(CommandLine line, String problem, int status) {
    line.getErr().println("soak: " + problem);
    return status;
  }
}
