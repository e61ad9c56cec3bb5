package io.extentd.bench.soak;

import static java.util.stream.Collectors.joining;

import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Pause;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;

/** One run of the soak: its phases, kills and readings, and the verdict. Not thread-safe. */
final class Ordeal {
  /** A shorter run is still filling its extents and warming up, so growth proves nothing. */
  static final Duration SHORTEST_JUDGED = Duration.ofMinutes(10);

  private static final Duration SAMPLE_PERIOD = Duration.ofSeconds(2);
  private static final int SAMPLES_PER_REPORT = 15;
  private static final int MAX_LIFE_MILLIS = 6000;
  private static final Duration AIM_PATIENCE = Duration.ofSeconds(5);

  private final Subject daemon;
  private final SplittableRandom random;
  private final PrintWriter out;
  private final PrintWriter progress;
  private final Totals totals = new Totals();
  private final Levels levels = new Levels();
  private final long startNanos = System.nanoTime();
  private int kills;

  Ordeal(Subject daemon, long seed, PrintWriter out, PrintWriter progress) {
    this.daemon = daemon;
    this.random = new SplittableRandom(seed);
    this.out = out;
    this.progress = progress;
  }

  /** Runs it, prints the result, and throws if that is a failure. */
  void run(Duration duration) throws IOException {
    try (Loads loads = new Loads(new Connector(daemon.address(), totals), random.split())) {
      long endNanos = System.nanoTime();
      for (Phase phase : Phase.values()) {
        endNanos += duration.toNanos() / 100 * phase.percent;
        if (phase.hasKills()) {
          killUntil(endNanos, loads);
        } else {
          watchUntil(endNanos, loads, phase);
        }
      }
      loads.stop();
      kill();
      loads.finish();
    }
    daemon.stop();
    out.printf("%s%n%d kills%n%n%s%n", totals, kills, levels.table());
    judge(duration);
  }

  private void killUntil(long endNanos, Loads loads) throws IOException {
    while (System.nanoTime() - endNanos < 0) {
      Pause.of(Duration.ofMillis(random.nextInt(MAX_LIFE_MILLIS)));
      awaitPutUnderWay();
      loads.check();
      kill();
    }
    report(kills + " kills so far");
  }

  /** The daemon is idle much of the time, when a kill would show little. */
  private void awaitPutUnderWay() {
    long deadline = System.nanoTime() + AIM_PATIENCE.toNanos();
    while (totals.putsUnderWay.get() == 0 && System.nanoTime() - deadline < 0) {
      Pause.of(Duration.ofNanos(100_000));
    }
  }

  private void kill() throws IOException {
    daemon.killAndRestart();
    kills++;
  }

  private void watchUntil(long endNanos, Loads loads, Phase phase) throws IOException {
    for (int sample = 0; sample == 0 || System.nanoTime() - endNanos < 0; sample++) {
      Pause.of(SAMPLE_PERIOD);
      loads.check();
      Map<Gauge, Double> readings = daemon.readGauges();
      if (sample % SAMPLES_PER_REPORT == 0) {
        readings.put(Gauge.LIVE_HEAP, daemon.liveHeapMebibytes());
        report(readings.entrySet().stream().map(Ordeal::describe).collect(joining("; ")));
      }
      levels.add(phase, readings);
    }
  }

  private static String describe(Map.Entry<Gauge, Double> reading) {
    return String.format(Locale.ROOT, "%s %.1f", reading.getKey().title, reading.getValue());
  }

  private void report(String news) {
    progress.printf("[%4d s] %s%n", (System.nanoTime() - startNanos) / 1_000_000_000, news);
  }

  private void judge(Duration duration) throws IOException {
    List<String> complaints = daemon.complaints();
    if (!complaints.isEmpty()) {
      throw new RunFailedException("the daemon logged:\n  " + String.join("\n  ", complaints));
    }
    if (duration.compareTo(SHORTEST_JUDGED) < 0) {
      out.println("No message went wrong. The run was too short to judge growth.");
    } else if (levels.grown().isEmpty()) {
      out.println("No message went wrong, and nothing grew.");
    } else {
      throw new RunFailedException(
          "these grew: "
              + levels.grown().stream().map(gauge -> gauge.title).collect(joining("; ")));
    }
  }
}
