package io.extentd.bench.workload;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Log;
import io.extentd.bench.system.LogStore;
import java.io.IOException;
import java.util.List;

/** One consumer reads a backlog from its start, and checks every message. */
record CatchUp(long count, int payloadBytes) implements Workload {
  // One pass can take less than a second, which is too short to time well.
  private static final int PASSES = 3;

  @Override
  public String name() {
    return "catch-up";
  }

  @Override
  public String work() {
    return "A backlog of %s messages of %d bytes, in memory, read %d times: payload checked a second."
        .formatted(Markdown.count(count), payloadBytes, PASSES);
  }

  @Override
  public String unit() {
    return "MB/s";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD, Entrant.KAFKA, Entrant.BOOKKEEPER, Entrant.REDIS);
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    LogStore store = systems.startLogStore(entrant, site);
    Log log = store.createLog("backlog");
    LogLoad load = new LogLoad(count, payloadBytes);
    load.put(log);
    for (int i = 0; i < PASSES * store.warmUpRuns(); i++) {
      load.readBack(log);
    }
    return run -> {
      Meter meter = Meter.start(store, site);
      for (int pass = 0; pass < PASSES; pass++) {
        load.readBack(log);
      }
      meter.stop();
      Sample sample = new Sample(meter.perSecond(PASSES * load.bytes()) / 1e6);
      sample.add(Meter.RATE, meter.perSecond(PASSES * count));
      return meter.addCosts(sample, PASSES * count);
    };
  }

  @Override
  public List<Target> targets(Standings standings) {
    return standings.againstBestPeer(Target.Side.AT_LEAST, 1.5).stream().toList();
  }
}
