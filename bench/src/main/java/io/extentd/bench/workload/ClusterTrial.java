package io.extentd.bench.workload;

import io.extentd.bench.host.Pause;
import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Sample;
import io.extentd.bench.system.Cluster;
import io.extentd.bench.system.ReplicatedLog;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** The runs of {@link ClusterPut} on one cluster. Not thread-safe. */
final class ClusterTrial implements Trial {
  static final int PAYLOAD_BYTES = 1024;
  static final Metric PAUSE = Metric.median("pauseMillis", "pause ms");

  private static final double GIB = 1 << 30;
  private static final int IDLE_MARGINS = 3;
  private static final Metric MOST_LED = Metric.peak("mostLogsLed", "most logs led");
  private static final Metric MOVED = Metric.peak("leadersMoved", "leaders moved");
  private static final Metric NODE_WRITTEN = Metric.median("nodeBytesPerByte", "node written/put");
  private static final Metric ONE_LOG = Metric.median("oneLogMBPerSecond", "one log MB/s");
  private static final Metric LEADER_CPU = Metric.median("leaderCpuSecondsPerGiB", "leader s/GiB");
  private static final Metric FOLLOWER_CPU =
      Metric.median("followerCpuSecondsPerGiB", "follower s/GiB");
  private static final Metric IDLE_CPU = Metric.median("idleCpuPercent", "idle CPU %");
  private static final Metric IDLE_RESIDENT = Metric.median("idleResidentMiB", "idle RSS MiB");

  private final Cluster cluster;
  private final Site site;
  private final ClusterPut work;
  private double idleResidentMib;
  private double idleCpuPercent;
  private int kills;

  private ClusterTrial(Cluster cluster, Site site, ClusterPut work) {
    this.cluster = cluster;
    this.site = site;
    this.work = work;
  }

  static ClusterTrial warmedUp(Cluster cluster, Site site, ClusterPut work) throws IOException {
    ClusterTrial trial = new ClusterTrial(cluster, site, work);
    for (ServerProcess node : cluster.nodes()) {
      trial.idleResidentMib = Math.max(trial.idleResidentMib, node.residentBytes() / Meter.MIB);
    }
    for (int i = 0; i < cluster.warmUpRuns(); i++) {
      trial.putToAll("warm-up-" + i, work.count() / 2);
    }
    trial.measureIdleCpu();
    return trial;
  }

  private void measureIdleCpu() throws IOException {
    site.settle();
    NodeMeter nodes = new NodeMeter(cluster.nodes());
    Duration time = work.margin().multipliedBy(IDLE_MARGINS);
    Pause.of(time);
    idleCpuPercent = 100 * nodes.cpuSeconds() / Cluster.NODES / (time.toNanos() / 1e9);
  }

  @Override
  public Sample run(String name) throws IOException {
    Sample sample = putToAll(name, work.count());
    putToOne(name + "-alone", sample);
    sample.add(IDLE_CPU, idleCpuPercent).add(IDLE_RESIDENT, idleResidentMib);
    return addPeakMemory(sample);
  }

  private Sample putToAll(String name, long count) throws IOException {
    LogLoad load = new LogLoad(count / Cluster.SLOTS, PAYLOAD_BYTES);
    long bytes = load.bytes() * Cluster.SLOTS;
    List<ReplicatedLog> logs = createLogs(name, Cluster.SLOTS);
    List<Integer> leaders = leaders(logs);
    Meter meter = Meter.start(cluster, site);
    NodeMeter nodes = new NodeMeter(cluster.nodes());
    put(load, logs);
    meter.stop();
    // A majority acknowledges, and the work of the last replica belongs to the cost.
    cluster.awaitWhole();
    Sample sample = new Sample(meter.perSecond(bytes) / 1e6);
    for (int node = 0; node < Cluster.NODES; node++) {
      sample.add(nodeCpu(node + 1), nodes.cpuSeconds(node) / (bytes / GIB));
    }
    meter.addCosts(sample, load.count() * Cluster.SLOTS);
    sample.add(MOST_LED, mostLed(leaders)).add(MOVED, moved(leaders, logs));
    for (ReplicatedLog log : logs) {
      load.readBack(log.log());
    }
    meter.addWrites(sample, bytes).add(NODE_WRITTEN, (double) nodes.mostWrittenBytes() / bytes);
    delete(logs);
    return sample;
  }

  /** With one log a node only leads or only follows, which tells the two costs apart. */
  private void putToOne(String name, Sample sample) throws IOException {
    LogLoad load = new LogLoad(work.count() / Cluster.NODES, PAYLOAD_BYTES);
    List<ReplicatedLog> logs = createLogs(name, 1);
    List<Integer> leaders = leaders(logs);
    Meter meter = Meter.start(cluster, site);
    NodeMeter nodes = new NodeMeter(cluster.nodes());
    put(load, logs);
    meter.stop();
    cluster.awaitWhole();
    double leaderSeconds = nodes.cpuSeconds(leaders.get(0));
    double followerSeconds = (nodes.cpuSeconds() - leaderSeconds) / (Cluster.NODES - 1);
    sample.add(ONE_LOG, meter.perSecond(load.bytes()) / 1e6);
    sample.add(LEADER_CPU, leaderSeconds / (load.bytes() / GIB));
    sample.add(FOLLOWER_CPU, followerSeconds / (load.bytes() / GIB));
    sample.raise(MOVED, (double) moved(leaders, logs));
    load.readBack(logs.get(0).log());
    delete(logs);
  }

  @Override
  public void disrupt(String name, Sample sample) throws IOException {
    cluster.awaitWhole();
    List<ReplicatedLog> logs = createLogs(name, Cluster.SLOTS);
    ReplicatedLog victim = logs.get(kills++ % Cluster.SLOTS);
    List<ServerProcess> survivors = new ArrayList<>(cluster.nodes());
    Duration pause =
        new Outage(PAYLOAD_BYTES, work.margin())
            .run(logs, victim, node -> kill(node, survivors.remove(node), sample));
    sample.add(PAUSE, pause.toNanos() / 1e6);
    for (ServerProcess node : survivors) {
      Meter.raisePeakMemory(sample, node);
    }
    delete(logs);
  }

  private void kill(int node, ServerProcess process, Sample sample) {
    try {
      Meter.raisePeakMemory(sample, process);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    cluster.kill(node);
  }

  private Sample addPeakMemory(Sample sample) throws IOException {
    for (ServerProcess node : cluster.nodes()) {
      Meter.raisePeakMemory(sample, node);
    }
    return sample;
  }

  private List<ReplicatedLog> createLogs(String name, int count) {
    return IntStream.range(0, count).mapToObj(slot -> cluster.createLog(name, slot)).toList();
  }

  /** Puts the load to each log, from a thread for each. */
  private static void put(LogLoad load, List<ReplicatedLog> logs) {
    List<CompletableFuture<Void>> puts =
        logs.stream().map(log -> Ticks.inBackground("put", () -> put(load, log))).toList();
    puts.forEach(CompletableFuture::join);
  }

  private static void put(LogLoad load, ReplicatedLog log) {
    try {
      load.put(log.log());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void delete(List<ReplicatedLog> logs) throws IOException {
    for (ReplicatedLog log : logs) {
      log.log().delete();
    }
  }

  private static List<Integer> leaders(List<ReplicatedLog> logs) {
    return logs.stream().map(log -> log.leader().getAsInt()).toList();
  }

  private static long mostLed(List<Integer> leaders) {
    return leaders.stream().mapToInt(node -> Collections.frequency(leaders, node)).max().orElse(0);
  }

  private static long moved(List<Integer> before, List<ReplicatedLog> logs) {
    List<Integer> now = leaders(logs);
    return IntStream.range(0, now.size()).filter(i -> !now.get(i).equals(before.get(i))).count();
  }

  private static Metric nodeCpu(int number) {
    return Metric.median("node" + number + "CpuSecondsPerGiB", "node " + number + " s/GiB");
  }
}
