package io.extentd.bench.workload;

import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Extentd;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A job at ten times the baseline's size, whose cost for each unit should stay the same. */
record Tenfold(TenfoldJob job, long count) implements Workload {
  private static final int FACTOR = 10;
  private static final int WARM_UP_RUNS = 3;

  /** Leaves room for the machine's drift, and for a logarithm. */
  private static final double MAX_CPU_RATIO = 1.5;

  private static final Metric ELAPSED = Metric.median("elapsedMicros", "elapsed us");
  private static final Metric GROWTH = Metric.peak("grownMiB", "MiB above idle");

  @Override
  public String name() {
    return "tenfold-" + job.units();
  }

  @Override
  public String work() {
    return "%s %s, and a tenth of that in the baseline, %s: the daemon's CPU time for each."
        .formatted(Markdown.count(count), job.units(), job.work);
  }

  @Override
  public String unit() {
    return "us";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD, Entrant.BASELINE);
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) {
    // A process keeps memory that it once needed, so each run has a new one.
    return run -> {
      try (Site fresh = site.inner(run)) {
        long units = entrant == Entrant.BASELINE ? count / FACTOR : count;
        return measure(systems.startExtentd(fresh), units, fresh);
      }
    };
  }

  private Sample measure(Extentd daemon, long units, Site site) throws IOException {
    ServerProcess process = daemon.process().orElseThrow();
    long idleBytes = process.anonymousBytes();
    // The compiler's time would otherwise count ten times as much in the baseline.
    for (int i = 0; i < WARM_UP_RUNS; i++) {
      job.run(daemon, "warm-up-" + i, count / FACTOR);
    }
    site.settle();
    Duration before = process.cpuTime();
    long start = System.nanoTime();
    job.run(daemon, "measured", units);
    long elapsedNanos = System.nanoTime() - start;
    site.settle();
    // The kernel counts in ticks, and a tiny job may take none.
    long cpuNanos = Math.max(1, process.cpuTime().minus(before).toNanos());
    Sample sample = new Sample(cpuNanos / 1e3 / units).add(ELAPSED, elapsedNanos / 1e3 / units);
    sample.add(GROWTH, (process.peakAnonymousBytes() - idleBytes) / Meter.MIB);
    return Meter.addPeakMemory(sample, daemon);
  }

  @Override
  public List<Target> targets(Standings standings) {
    List<Target> targets = new ArrayList<>();
    standings.against(Entrant.BASELINE, Target.Side.AT_MOST, MAX_CPU_RATIO).ifPresent(targets::add);
    Optional<Row> ours = standings.row(Entrant.EXTENTD);
    Optional<Row> baseline = standings.row(Entrant.BASELINE);
    if (ours.isPresent() && baseline.isPresent()) {
      double ratio = ours.get().detail(GROWTH) / baseline.get().detail(GROWTH);
      targets.add(Target.atMost("ratio of memory above idle to the baseline's", ratio, FACTOR));
    }
    return targets;
  }
}
