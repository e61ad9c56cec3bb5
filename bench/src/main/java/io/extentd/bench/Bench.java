package io.extentd.bench;

import io.extentd.bench.host.Machine;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Chart;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.JsonLines;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Result;
import io.extentd.bench.system.Installation;
import io.extentd.bench.workload.Size;
import io.extentd.bench.workload.Systems;
import io.extentd.bench.workload.Workload;
import io.extentd.bench.workload.Workloads;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

/** The command line of {@code bench/run}. Not thread-safe. */
@Command(
    name = "bench/run",
    sortOptions = false,
    description = "Measures extentd beside its peers, which it starts on loopback and cleans up.",
    footer = {
      "",
      "EXTENTD_JAVA_OPTS adds JVM options to the daemon, BENCH_JAVA_OPTS to the driver.",
      "Exit status: 0 all ran, with targets met or not; 1 a run failed; 2 wrong usage.",
      "",
      "Examples:",
      "  bench/run stream-put catch-up",
      "  bench/run timer-memory --systems extentd --count 100000000 --repeats 1"
    })
public final class Bench implements Callable<Integer> {
  private static final int QUICK_DIVISOR = 10;
  private static final long MIN_COUNT = 1000;
  private static final long MAX_COUNT = 2_000_000_000;

  @Parameters(
      paramLabel = "WORKLOAD",
      completionCandidates = WorkloadNames.class,
      description = "Any of ${COMPLETION-CANDIDATES}. Default: all.")
  private List<String> names = new ArrayList<>();

  @Option(names = "--quick", description = "Run at a tenth of the size.")
  private boolean quick;

  @Option(names = "--json", description = "Print a JSON line for each workload and system.")
  private boolean json;

  @Option(
      names = "--systems",
      paramLabel = "SYSTEM",
      split = ",",
      description = "Only these of ${COMPLETION-CANDIDATES}. extentd brings its baseline.")
  private List<Entrant> chosen = new ArrayList<>();

  @Option(names = "--repeats", paramLabel = "N", description = "Runs on each system.")
  private @Nullable Integer repeats;

  @Option(names = "--count", paramLabel = "N", description = "Messages or timers in a run.")
  private @Nullable Long count;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "A folder on the disk to measure. Default: bench/target.")
  private Path folder;

  @Option(
      names = "--chart",
      paramLabel = "SVG",
      description = "Draw extentd's ratio to the best peer in each workload.")
  private @Nullable Path chartFile;

  @Option(
      names = "--from",
      paramLabel = "JSON",
      split = ",",
      description = "Chart these saved outputs of --json too, and run only the workloads named.")
  private List<Path> saved = new ArrayList<>();

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  boolean help;

  private final Systems systems;
  private final PrintWriter out;
  private final PrintWriter err;
  private final long startNanos = System.nanoTime();
  private volatile boolean stopping;

  Bench(Installation installation, Path folder, PrintWriter out, PrintWriter err) {
    systems = new Systems(installation);
    this.folder = folder;
    this.out = out;
    this.err = err;
  }

  @SuppressWarnings("DefaultCharset") // The terminal's.
  public static void main(String[] args) {
    Path checkout = Path.of(System.getProperty("extentd.checkout", "")).toAbsolutePath();
    PrintWriter out = new PrintWriter(System.out);
    PrintWriter err = new PrintWriter(System.err);
    System.exit(
        new Bench(Installation.of(checkout), checkout.resolve("bench/target"), out, err)
            .execute(args));
  }

  /** Runs a command line, and returns its exit status. */
  int execute(String... args) {
    return new CommandLine(this)
        .setOut(out)
        .setErr(err)
        .setParameterExceptionHandler(
            (e, unused) -> complain(e.getMessage() + "; see bench/run --help", 2))
        .setExecutionExceptionHandler((e, command, unused) -> complain(e.toString(), 1))
        .execute(args);
  }

  @Override
  public Integer call() throws IOException {
    Size size = size();
    List<Workload> workloads = workloads(size);
    Chart chart = savedChart();
    boolean failed = (saved.isEmpty() || !names.isEmpty()) && !run(workloads, size, chart);
    if (chartFile != null) {
      if (chart.isEmpty()) {
        return complain("there is nothing to chart; measure extentd and a peer in one run", 1);
      }
      Files.writeString(chartFile, chart.svg());
    }
    return failed ? 1 : 0;
  }

  private Chart savedChart() {
    if (chartFile == null && !saved.isEmpty()) {
      throw usage("--from needs --chart");
    }
    if (chartFile != null && !Files.isDirectory(chartFile.toAbsolutePath().resolveSibling("."))) {
      throw usage("there is no folder for " + chartFile);
    }
    Chart chart = new Chart();
    for (Path file : saved) {
      try {
        chart.add(Files.readString(file));
      } catch (IOException e) {
        throw usage(
            file + (Files.exists(file) ? " is not the output of --json" : " does not exist"));
      }
    }
    return chart;
  }

  /** Returns whether every system gave a figure. */
  private boolean run(List<Workload> workloads, Size size, Chart chart) throws IOException {
    boolean failed = false;
    try (Site site = Site.in(folder, "run")) {
      Thread onSignal = new Thread(() -> stop(site), "clean-up");
      Runtime.getRuntime().addShutdownHook(onSignal);
      if (!json) {
        print(out, heading(site, size));
      }
      for (Workload workload : workloads) {
        Result result =
            new Contest(workload, systems, this::progress)
                .run(entrants(workload), repeats == null ? workload.repeats() : repeats, site);
        print(out, json ? JsonLines.format(result) : "\n" + Markdown.format(result));
        failed |= !result.failures().isEmpty();
        chart.add(JsonLines.format(result));
      }
    }
    return !failed;
  }

  private void stop(Site site) {
    // The runs fail as their servers go, which is not worth reporting.
    stopping = true;
    site.abort();
  }

  private Size size() {
    if (repeats != null && repeats < 1) {
      throw usage("--repeats must be at least 1");
    }
    if (count != null && (count < MIN_COUNT || count > MAX_COUNT)) {
      throw usage("--count must be from " + MIN_COUNT + " to " + MAX_COUNT);
    }
    return new Size(
        quick ? QUICK_DIVISOR : 1, count == null ? OptionalLong.empty() : OptionalLong.of(count));
  }

  private List<Workload> workloads(Size size) {
    List<Workload> all = Workloads.all(size);
    if (names.isEmpty()) {
      return all.stream().filter(workload -> !entrants(workload).isEmpty()).toList();
    }
    List<Workload> named = new ArrayList<>();
    for (String name : names) {
      Workload workload =
          all.stream()
              .filter(candidate -> candidate.name().equals(name))
              .findFirst()
              .orElseThrow(() -> usage("there is no workload " + name));
      if (entrants(workload).isEmpty()) {
        throw usage(name + " runs only on " + workload.entrants());
      }
      named.add(workload);
    }
    return named;
  }

  private List<Entrant> entrants(Workload workload) {
    return workload.entrants().stream().filter(this::isChosen).toList();
  }

  private boolean isChosen(Entrant entrant) {
    return chosen.isEmpty()
        || chosen.contains(entrant)
        || (entrant == Entrant.BASELINE && chosen.contains(Entrant.EXTENTD));
  }

  private static String heading(Site site, Size size) throws IOException {
    String options = System.getenv().getOrDefault("EXTENTD_JAVA_OPTS", "");
    return Machine.describe(site.folder())
        + ".\n"
        + (options.isBlank() ? "" : "The daemon has the JVM options `" + options + "`.\n")
        + (size.isFull() ? "" : "This is not the size for which the targets are set.\n");
  }

  private ParameterException usage(String problem) {
    return new ParameterException(new CommandLine(this), problem);
  }

  private int complain(String problem, int status) {
    print(err, "bench: " + problem + "\n");
    return status;
  }

  private void progress(String news) {
    print(err, "[%4d s] %s\n".formatted((System.nanoTime() - startNanos) / 1_000_000_000, news));
  }

  private void print(PrintWriter writer, String text) {
    if (!stopping) {
      writer.print(text);
      writer.flush();
    }
  }

  /** The workloads' names, for the help. */
  static final class WorkloadNames implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      Size full = new Size(1, OptionalLong.empty());
      return Workloads.all(full).stream().map(Workload::name).iterator();
    }
  }
}
