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
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The memory of a process that holds pending timers. */
record TimerMemory(long count) implements Workload {
  private static final long MAX_BASELINE_COUNT = 1_000_000;
  private static final Metric PENDING = Metric.median("pending", "pending");
  private static final Metric PUT_RATE = Metric.median("timersPutPerSecond", "put/s");

  @Override
  public String name() {
    return "timer-memory";
  }

  @Override
  public String work() {
    return ("%s pending timers of %d bytes, due at random over 30 days: anonymous resident memory"
            + " of the whole process, once they are put and read back.")
        .formatted(Markdown.count(count), TimerLoad.PAYLOAD_BYTES);
  }

  @Override
  public String unit() {
    return "MiB";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD, Entrant.BASELINE, Entrant.REDIS);
  }

  @Override
  public int repeats() {
    // Memory varies far less than speed, and Redis takes minutes to load three times.
    return 1;
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) {
    long pending = entrant == Entrant.BASELINE ? Math.min(count / 10, MAX_BASELINE_COUNT) : count;
    // A process keeps memory that it once needed, so each run has a new one.
    return run -> {
      try (Site fresh = site.inner(run)) {
        return measure(systems.startTimerStore(entrant, fresh), fresh, new TimerLoad(pending));
      }
    };
  }

  private static Sample measure(TimerStore store, Site site, TimerLoad load) throws IOException {
    Timers timers = store.createTimers("pending");
    Meter meter = Meter.start(store, site);
    load.put(timers);
    meter.stop();
    load.readBack(timers);
    Sample sample = new Sample(store.process().orElseThrow().anonymousBytes() / Meter.MIB);
    sample.add(PENDING, load.count()).add(PUT_RATE, meter.perSecond(load.count()));
    meter.addCosts(sample, load.count());
    return meter.addWrites(sample, load.bytes());
  }

  @Override
  public List<Target> targets(Standings standings) {
    return Stream.of(
            standings.againstBestPeer(AT_MOST, 1.0 / 8),
            standings.against(Entrant.BASELINE, AT_MOST, 1.5))
        .flatMap(Optional::stream)
        .toList();
  }
}
