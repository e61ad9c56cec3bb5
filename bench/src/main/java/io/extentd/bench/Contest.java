package io.extentd.bench;

import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Result;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.workload.Systems;
import io.extentd.bench.workload.Trial;
import io.extentd.bench.workload.Workload;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs one workload on its systems, a run of each in turn, so that a machine whose speed drifts
 * treats all alike. A system that fails at any step gets no row, and the rest go on. Not
 * thread-safe.
 */
final class Contest {
  @FunctionalInterface
  private interface Step {
    void take() throws IOException;
  }

  private final Workload workload;
  private final Systems systems;
  private final Consumer<String> progress;
  private final List<String> failures = new ArrayList<>();

  Contest(Workload workload, Systems systems, Consumer<String> progress) {
    this.workload = workload;
    this.systems = systems;
    this.progress = progress;
  }

  Result run(List<Entrant> entrants, int repeats, Site parent) throws IOException {
    List<Lane> lanes = new ArrayList<>();
    try (Site site = parent.inner(workload.name())) {
      for (Entrant entrant : entrants) {
        lanes.add(new Lane(entrant, site.inner(entrant.toString())));
      }
      lanes.forEach(lane -> lane.attempt(lane::prepare));
      List<Lane> order = new ArrayList<>(lanes);
      for (int repeat = 0; repeat < repeats; repeat++) {
        order.forEach(lane -> lane.attempt(() -> lane.measure(site)));
        // No system always runs first, or always after the same one.
        Collections.reverse(order);
      }
      lanes.forEach(lane -> lane.attempt(lane::disrupt));
      lanes.forEach(lane -> lane.attempt(lane::finish));
    }
    List<Row> rows =
        lanes.stream()
            .filter(lane -> !lane.failed)
            .map(lane -> new Row(lane.entrant, lane.samples))
            .toList();
    return new Result(
        workload.name(), workload.work(), workload.unit(), rows, targets(rows), failures);
  }

  private List<Target> targets(List<Row> rows) {
    Standings standings = new Standings(rows);
    List<Target> targets = new ArrayList<>(workload.targets(standings));
    standings.row(Entrant.EXTENTD).map(workload::memoryTarget).ifPresent(targets::add);
    return targets;
  }

  private static String describe(Throwable failure) {
    if (failure instanceof CompletionException && failure.getCause() != null) {
      return describe(failure.getCause());
    }
    String text =
        failure instanceof RunFailedException
            ? String.valueOf(failure.getMessage())
            : failure.toString();
    Throwable[] whileClosing = failure.getSuppressed();
    return whileClosing.length == 0 ? text : text + "\n" + describe(whileClosing[0]);
  }

  /** One system's way through the contest. */
  private final class Lane {
    private final Entrant entrant;
    private final Site site;
    private final List<Sample> samples = new ArrayList<>();
    private @Nullable Trial trial;
    private boolean failed;

    Lane(Entrant entrant, Site site) {
      this.entrant = entrant;
      this.site = site;
    }

    void prepare() throws IOException {
      say("preparing");
      trial = workload.prepare(entrant, systems, site);
    }

    void measure(Site everyone) throws IOException {
      everyone.settle();
      int number = samples.size() + 1;
      Sample sample = Objects.requireNonNull(trial).run("run-" + number);
      samples.add(sample);
      say("run " + number + ": " + Markdown.number(sample.figure()) + " " + workload.unit());
    }

    void disrupt() throws IOException {
      for (int i = 0; i < samples.size(); i++) {
        Objects.requireNonNull(trial).disrupt("disruption-" + (i + 1), samples.get(i));
      }
    }

    void finish() {
      Objects.requireNonNull(trial).finish();
      site.close();
    }

    void attempt(Step step) {
      if (failed) {
        return;
      }
      try {
        step.take();
      } catch (IOException | RuntimeException e) {
        failed = true;
        failures.add(entrant + ": " + describe(e));
        say("failed: " + describe(e));
        try {
          site.close();
        } catch (RunFailedException closing) {
          // If the server has died, this says how.
          say(describe(closing));
        }
      }
    }

    private void say(String news) {
      progress.accept(workload.name() + ", " + entrant + ": " + news);
    }
  }
}
