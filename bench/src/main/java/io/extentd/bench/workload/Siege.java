package io.extentd.bench.workload;

import io.extentd.bench.host.Pause;
import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import io.extentd.bench.host.Sockets;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Target;
import io.extentd.bench.siege.Bystander;
import io.extentd.bench.siege.Mob;
import io.extentd.bench.system.Extentd;
import io.extentd.bench.system.Installation;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * A well-behaved client beside connections that flood, stall, vanish or send rubbish.
 *
 * @param capped whether the kernel holds the daemon to the cap, and its sockets are measured
 */
record Siege(int connections, Duration time, boolean capped) implements SoloWorkload {
  private static final long CAP_BYTES = 512 << 20;
  private static final double MAX_P99_MILLIS = 2000;
  private static final int LEAST_TURNS = 3;
  private static final Duration SAMPLE_PERIOD = Duration.ofMillis(500);

  private static final Metric TURNS = Metric.median("turns", "puts");
  private static final Metric LARGE = Metric.peak("slowestLargeMillis", "slowest 256 KiB ms");
  private static final Metric VISIT = Metric.peak("slowestNewcomerMillis", "slowest newcomer ms");
  private static final Metric MADE = Metric.median("hostileConnections", "connections made");
  private static final Metric SENT = Metric.median("hostileMiB", "MiB sent");
  private static final Metric WITH_SOCKETS = Metric.peak("peakWithSocketsMiB", "with sockets MiB");

  static Siege of(Size size) {
    int connections = (int) Math.max(Mob.tactics(), Math.min(size.count(1000), 2000));
    return new Siege(connections, size.time(Duration.ofMinutes(1)), size.isFull());
  }

  @Override
  public String name() {
    return "siege";
  }

  @Override
  public String work() {
    return ("%s connections misbehave in %d ways for %d s, beside a client that puts 1 KiB at a"
            + " time: its p99 from the put to the arrival in its stream.%s")
        .formatted(
            Markdown.count(connections),
            Mob.tactics(),
            time.toSeconds(),
            capped ? " The daemon is capped at 512 MiB." : "");
  }

  @Override
  public String unit() {
    return "ms";
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    Installation installation =
        capped ? capped(systems.installation(), site) : systems.installation();
    return run -> {
      try (Site fresh = site.inner(run)) {
        return measure(installation, fresh);
      }
    };
  }

  /** The limit counts all private memory that may be written, touched or not, and needs no root. */
  private static Installation capped(Installation installation, Site site) throws IOException {
    // The launcher may have to build first, which is not to count against the cap.
    site.start("extentd", installation.extentd("--version")).awaitSuccess();
    return installation.limited("-d", CAP_BYTES >> 10);
  }

  private Sample measure(Installation installation, Site site) throws IOException {
    Extentd daemon = Extentd.start(installation, site);
    ServerProcess process = daemon.process().orElseThrow();
    Bystander bystander = site.own(new Bystander(daemon.address()));
    Mob mob = site.own(new Mob(daemon.port(), connections));
    CompletableFuture<?> turns =
        CompletableFuture.runAsync(() -> takeTurns(bystander), task -> new Thread(task).start());
    long peakBytes = 0;
    while (capped && !turns.isDone()) {
      Pause.of(SAMPLE_PERIOD);
      peakBytes = Math.max(peakBytes, process.anonymousBytes() + Sockets.bytes(daemon.port()));
    }
    turns.join();
    mob.close();
    bystander.readBack(daemon.address());

    Sample sample = new Sample(Latencies.millis(bystander.smallNanos(), 99));
    sample.add(Latencies.P50, Latencies.millis(bystander.smallNanos(), 50));
    sample.add(TURNS, bystander.turns());
    sample.add(LARGE, Latencies.millis(bystander.largeNanos(), 100));
    sample.add(VISIT, Latencies.millis(bystander.visitNanos(), 100));
    sample.add(MADE, mob.connections()).add(SENT, mob.sentBytes() / Meter.MIB);
    if (capped) {
      sample.add(WITH_SOCKETS, peakBytes / Meter.MIB);
    }
    Meter.addPeakMemory(sample, daemon);
    if (capped) {
      // What the mob has left behind must fit too.
      bystander.close();
      daemon.kill();
      bystander.readBack(Extentd.start(installation, site).address());
    }
    return sample;
  }

  private void takeTurns(Bystander bystander) {
    long deadline = System.nanoTime() + time.toNanos();
    while (System.nanoTime() - deadline < 0 || bystander.turns() < LEAST_TURNS) {
      bystander.takeTurn();
    }
  }

  @Override
  public List<Target> targets(Row ours) {
    List<Target> targets = new ArrayList<>();
    targets.add(Target.atMost("p99 in ms", ours.figure(), MAX_P99_MILLIS));
    if (capped) {
      String name = "peak anonymous and socket memory in MiB";
      targets.add(Target.atMost(name, ours.detail(WITH_SOCKETS), CAP_BYTES / Meter.MIB));
    }
    return targets;
  }
}
