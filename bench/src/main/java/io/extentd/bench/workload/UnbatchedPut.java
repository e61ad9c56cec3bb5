package io.extentd.bench.workload;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.LogSetStore;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.HdrHistogram.Histogram;

/** Each connection waits for one put's acknowledgement before it sends the next. */
record UnbatchedPut(String name, int logs, int connections, Duration length, double timesBestPeer)
    implements Workload {
  // One connection alone would take a minute to send the requests that warm a JVM up.
  private static final int WARM_UP_CONNECTIONS = 8;

  static UnbatchedPut singlePut(Duration length) {
    return new UnbatchedPut("single-put", 1, 1, length, 1.1);
  }

  static UnbatchedPut manyExtents(Duration length) {
    return new UnbatchedPut("many-extents", 1000, 64, length, 1.3);
  }

  @Override
  public String work() {
    String shape =
        connections == 1
            ? "one put in flight"
            : "%d connections with one put in flight each, over %s logs"
                .formatted(connections, Markdown.count(logs));
    return "Messages of %d bytes for %s ms, %s: puts acknowledged a second."
        .formatted(LogSetLoad.PAYLOAD_BYTES, Markdown.count(length.toMillis()), shape);
  }

  @Override
  public String unit() {
    return "puts/s";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(
        Entrant.EXTENTD, Entrant.KAFKA, Entrant.BOOKKEEPER, Entrant.REDIS, Entrant.KAFKA_NO_SYNC);
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    LogSetStore store = systems.startLogSetStore(entrant, site);
    LogSetLoad load = load(store, "measured", logs, connections);
    LogSetLoad warmUp =
        connections < WARM_UP_CONNECTIONS
            ? load(store, "warm-up", WARM_UP_CONNECTIONS, WARM_UP_CONNECTIONS)
            : load;
    // With reads in between, since a JVM compiles again whatever a new kind of request upsets.
    for (int i = 0; i < store.warmUpRuns(); i++) {
      for (LogSetLoad each : List.of(warmUp, load)) {
        each.putFor(length.dividedBy(2));
        each.readBack();
      }
    }
    return run -> {
      Meter meter = Meter.start(store, site);
      Histogram nanos = load.putFor(length);
      meter.stop();
      load.readBack();
      long count = nanos.getTotalCount();
      Sample sample = Latencies.add(new Sample(meter.perSecond(count)), nanos);
      meter.addCosts(sample, count);
      return meter.addWrites(sample, count * LogSetLoad.PAYLOAD_BYTES);
    };
  }

  private static LogSetLoad load(LogSetStore store, String name, int logs, int connections) {
    return new LogSetLoad(store.createLogSet(name, logs, connections), logs, connections);
  }

  @Override
  public List<Target> targets(Standings standings) {
    List<Target> targets = new ArrayList<>();
    standings.againstBestPeer(Target.Side.AT_LEAST, timesBestPeer).ifPresent(targets::add);
    if (connections == 1) {
      standings.againstLowestPeer(Latencies.P99, 1).ifPresent(targets::add);
    }
    return targets;
  }
}
