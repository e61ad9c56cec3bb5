package io.extentd.daemon.faults;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Iterator;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Real nodes under load and faults, and the checker over what their clients were told. */
class ClusterIT {
  private static final String USUAL_FAULTS =
      "KILL_LEADER,PAUSE_LEADER,PARTITION_LEADER,KILL_ALL,TEAR_LOGS,FALL_BEHIND,WIPE_LEADER,"
          + "ADD_NODE,ADD_NODE,REMOVE_NODE,REPLACE_NODE";
  private static final int FAULTS_PER_ROUND = 5;

  @TempDir Path folder;

  @Test
  @Timeout(value = 30, unit = TimeUnit.MINUTES)
  @EnabledIfSystemProperty(
      named = "extentd.cluster",
      matches = "true",
      disabledReason = "scripts/check-cluster runs it")
  void everyPromiseHoldsThroughEachFault() throws IOException {
    Stream<Fault> faults =
        Stream.of(System.getProperty("extentd.faults", USUAL_FAULTS).split(","))
            .map(Fault::valueOf);
    try (ProcessCluster cluster = new ProcessCluster(folder, "short")) {
      cluster.found();
      round(cluster, "short", new Random(1), faults).checkReplicas();
    }
  }

  /** Each round has extents of its own, which bounds the history. */
  @Test
  @Timeout(value = 7, unit = TimeUnit.DAYS)
  @EnabledIfSystemProperty(
      named = "extentd.faults.minutes",
      matches = "\\d+",
      disabledReason = "scripts/cluster-faults runs it")
  void everyPromiseHoldsThroughRandomFaults() throws IOException {
    long seed = Long.parseLong(System.getProperty("extentd.faults.seed"));
    Instant end =
        Instant.now()
            .plus(Duration.ofMinutes(Long.parseLong(System.getProperty("extentd.faults.minutes"))));
    Random random = new Random(seed);
    try (ProcessCluster cluster = new ProcessCluster(folder, "seed" + seed)) {
      cluster.found();
      Workload before = null;
      for (int round = 1; round == 1 || Instant.now().isBefore(end); round++) {
        Stream<Fault> faults =
            Stream.generate(() -> Fault.values()[random.nextInt(Fault.values().length)])
                .filter(fault -> fault.suits(cluster.nodes.size()))
                .limit(FAULTS_PER_ROUND);
        Workload load = round(cluster, "round " + round, random, faults);
        if (before != null) {
          // Idle extents have been through this round's faults too.
          before.check();
          before.deleteExtents();
        }
        before = load;
      }
      before.checkReplicas();
    }
  }

  private static Workload round(
      ProcessCluster cluster, String name, Random random, Stream<Fault> faults) throws IOException {
    try (Workload load = new Workload(cluster, name, random)) {
      load.start();
      load.awaitProgress();
      for (Iterator<Fault> next = faults.iterator(); next.hasNext(); ) {
        new Faults(cluster, load, random).inflict(next.next());
      }
      load.finish();
      load.check();
      load.ledgers.forEach(ledger -> ProcessCluster.say(ledger.id + ": " + ledger.history));
      return load;
    }
  }
}
