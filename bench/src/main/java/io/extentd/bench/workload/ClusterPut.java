package io.extentd.bench.workload;

import static io.extentd.bench.report.Target.Side.AT_LEAST;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Cluster;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Producers put to the logs of three nodes as fast as they can, and at last a leader is killed.
 *
 * @param margin how long the puts go on before a kill, and after the recovery
 */
record ClusterPut(long count, Duration margin) implements Workload {
  private static final double MEMORY_LIMIT_MIB = 768;

  @Override
  public String name() {
    return "cluster-put";
  }

  @Override
  public String work() {
    return "%s messages of %d bytes, batched, to %d logs on %d nodes: payload acknowledged a second."
        .formatted(Markdown.count(count), ClusterTrial.PAYLOAD_BYTES, Cluster.SLOTS, Cluster.NODES);
  }

  @Override
  public String unit() {
    return "MB/s";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD, Entrant.KAFKA);
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    return ClusterTrial.warmedUp(systems.startCluster(entrant, site), site, this);
  }

  @Override
  public List<Target> targets(Standings standings) {
    return Stream.of(
            standings.againstBestPeer(AT_LEAST, 1),
            standings.againstLowestPeer(ClusterTrial.PAUSE, 1))
        .flatMap(Optional::stream)
        .toList();
  }

  @Override
  public Target memoryTarget(Row ours) {
    return Target.atMost(
        "a node's peak resident memory in MiB", ours.detail(Meter.PEAK_RESIDENT), MEMORY_LIMIT_MIB);
  }
}
