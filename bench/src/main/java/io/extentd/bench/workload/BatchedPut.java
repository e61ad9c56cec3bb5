package io.extentd.bench.workload;

import static io.extentd.bench.report.Target.Side.AT_LEAST;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Log;
import io.extentd.bench.system.LogStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;

/** One producer puts to one log as fast as it can. */
record BatchedPut(
    String name, long count, int payloadBytes, double timesBestPeer, OptionalDouble shareOfDisk)
    implements Workload {

  static BatchedPut streamPut(long count) {
    return new BatchedPut("stream-put", count, 1024, 2, OptionalDouble.of(0.7));
  }

  static BatchedPut smallPut(long count) {
    return new BatchedPut("small-put", count, 100, 4, OptionalDouble.empty());
  }

  @Override
  public String work() {
    return "%s messages of %d bytes, batched, to one log: payload acknowledged a second."
        .formatted(Markdown.count(count), payloadBytes);
  }

  @Override
  public String unit() {
    return "MB/s";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(
        Entrant.EXTENTD,
        Entrant.KAFKA,
        Entrant.BOOKKEEPER,
        Entrant.REDIS,
        Entrant.KAFKA_NO_SYNC,
        Entrant.DISK,
        Entrant.DISK_DIRECT);
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    LogStore store = systems.startLogStore(entrant, site);
    LogLoad load = new LogLoad(count, payloadBytes);
    for (int i = 0; i < store.warmUpRuns(); i++) {
      measure(store, site, "warm-up-" + i, load);
    }
    return run -> measure(store, site, run, load);
  }

  private static Sample measure(LogStore store, Site site, String run, LogLoad load)
      throws IOException {
    Log log = store.createLog(run);
    Meter meter = Meter.start(store, site);
    load.put(log);
    meter.stop();
    load.readBack(log);
    Sample sample = new Sample(meter.perSecond(load.bytes()) / 1e6);
    sample.add(Meter.RATE, meter.perSecond(load.count()));
    meter.addCosts(sample, load.count());
    meter.addWrites(sample, load.bytes());
    log.delete();
    return sample;
  }

  @Override
  public List<Target> targets(Standings standings) {
    List<Target> targets = new ArrayList<>();
    standings.againstBestPeer(AT_LEAST, timesBestPeer).ifPresent(targets::add);
    shareOfDisk.ifPresent(
        share -> standings.against(Entrant.DISK, AT_LEAST, share).ifPresent(targets::add));
    return targets;
  }
}
