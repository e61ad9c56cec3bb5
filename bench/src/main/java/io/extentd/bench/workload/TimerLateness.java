package io.extentd.bench.workload;

import static io.extentd.bench.report.Target.Side.AT_MOST;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.TimerStore;
import io.extentd.bench.system.Timers;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** How late timers arrive, while as many are put and a great many more are pending. */
record TimerLateness(long count, Duration length) implements Workload {
  private static final long MAX_LEAD_MILLIS = 1000;
  private static final Metric PENDING = Metric.median("pending", "pending");
  private static final Metric P50 = Metric.median("p50Millis", "p50 ms");
  private static final Metric P999 = Metric.median("p999Millis", "p99.9 ms");
  private static final Metric LATEST = Metric.peak("maxMillis", "max ms");

  @Override
  public String name() {
    return "timer-lateness";
  }

  @Override
  public String work() {
    return "10,000 timers due a second for %s s while as many are put, %s pending: p99 lateness."
        .formatted(Markdown.number(length.toMillis() / 1e3), Markdown.count(count));
  }

  @Override
  public String unit() {
    return "ms";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD, Entrant.BASELINE, Entrant.REDIS);
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    TimerStore store = systems.startTimerStore(entrant, site);
    Timers timers = store.createTimers("pending");
    Duration lead = Duration.ofMillis(Math.min(length.toMillis(), MAX_LEAD_MILLIS));
    // The timers that are put and not yet due are all that the baseline has pending.
    long underWay = lead.toMillis() * Ticks.PER_MILLI;
    TimerLoad backlog =
        new TimerLoad(entrant == Entrant.BASELINE ? 0 : Math.max(0, count - underWay));
    backlog.put(timers);
    Duration warmUp = length.multipliedBy(store.warmUpRuns()).dividedBy(2);
    new Ticks(System.currentTimeMillis() + lead.toMillis(), warmUp, lead).run(timers);
    return new Trial() {
      @Override
      public Sample run(String name) throws IOException {
        return measure(store, site, timers, lead).add(PENDING, backlog.count() + underWay);
      }

      @Override
      public void finish() {
        backlog.readBack(timers);
      }
    };
  }

  private Sample measure(TimerStore store, Site site, Timers timers, Duration lead)
      throws IOException {
    Meter meter = Meter.start(store, site);
    long from = System.currentTimeMillis() + lead.toMillis();
    long to = from + length.toMillis();
    // Those due after the end are there to keep the puts going until then.
    Ticks ticks = new Ticks(from, length.plus(lead), lead);
    ticks.run(timers);
    meter.stop();
    Sample sample =
        new Sample(ticks.latenessMillis(99, from, to))
            .add(P50, ticks.latenessMillis(50, from, to))
            .add(P999, ticks.latenessMillis(99.9, from, to))
            .add(LATEST, ticks.latenessMillis(100, from, to))
            .add(Ticks.EARLY, ticks.early());
    meter.addCosts(sample, ticks.count());
    return meter.addWrites(sample, ticks.count() * TimerLoad.PAYLOAD_BYTES);
  }

  @Override
  public List<Target> targets(Standings standings) {
    return Stream.of(
            standings.againstBestPeer(AT_MOST, 0.5),
            standings.against(Entrant.BASELINE, AT_MOST, 2),
            standings
                .row(Entrant.EXTENTD)
                .map(ours -> Target.atMost("the number early", ours.detail(Ticks.EARLY), 0)))
        .flatMap(Optional::stream)
        .toList();
  }
}
