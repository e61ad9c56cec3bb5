package io.extentd.bench.workload;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.TimerStore;
import io.extentd.bench.system.Timers;
import java.io.IOException;
import java.util.List;

/** One producer puts timers as fast as it can. */
record TimerPut(long count) implements Workload {
  @Override
  public String name() {
    return "timer-put";
  }

  @Override
  public String work() {
    return "%s timers of %d bytes, due at random over 30 days: timers acknowledged a second."
        .formatted(Markdown.count(count), TimerLoad.PAYLOAD_BYTES);
  }

  @Override
  public String unit() {
    return "timers/s";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD, Entrant.REDIS);
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    TimerStore store = systems.startTimerStore(entrant, site);
    measure(store, site, "warm-up", new TimerLoad(count / 10));
    return run -> measure(store, site, run, new TimerLoad(count));
  }

  private static Sample measure(TimerStore store, Site site, String run, TimerLoad load)
      throws IOException {
    Timers timers = store.createTimers(run);
    Meter meter = Meter.start(store, site);
    load.put(timers);
    meter.stop();
    load.readBack(timers);
    Sample sample = meter.addCosts(new Sample(meter.perSecond(load.count())), load.count());
    meter.addWrites(sample, load.bytes());
    timers.delete();
    return sample;
  }

  @Override
  public List<Target> targets(Standings standings) {
    return standings.againstBestPeer(Target.Side.AT_LEAST, 3).stream().toList();
  }
}
