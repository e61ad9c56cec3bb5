package io.extentd.daemon.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ClusterStatus;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.client.ExtentClient;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.Consumer;

/**
 * Brings faults about. The workers must be served during each that leaves a majority, and after.
 */
final class Faults {
  private static final int BALLAST_BYTES = 1 << 20;

  private final ProcessCluster cluster;
  private final Workload load;
  private final Random random;

  Faults(ProcessCluster cluster, Workload load, Random random) {
    this.cluster = cluster;
    this.load = load;
    this.random = random;
  }

  void inflict(Fault fault) throws IOException {
    int group = 1 + random.nextInt(ProcessCluster.GROUPS);
    ProcessCluster.say(fault + ", with " + cluster.leaderOf(group) + " leading group " + group);
    switch (fault) {
      case KILL_LEADER -> kill(cluster.leaderOf(group));
      case PAUSE_LEADER -> pauseLeader(group);
      case PARTITION_LEADER -> partitionLeader(group);
      case KILL_ALL -> cluster.killAll();
      case TEAR_LOGS -> tearLogs();
      case WIPE_LEADER -> wipe(cluster.leaderOf(group));
      case FALL_BEHIND -> fallBehind(cluster.leaderOf(group), group);
      case ADD_NODE -> addNode();
      case REMOVE_NODE -> remove(cluster.leaderOf(group));
      case REPLACE_NODE -> assertHoldsReplicas(replace(cluster.leaderOf(group)));
      case INTERRUPT_REFILL -> interrupt(wipe(cluster.leaderOf(group)));
      case INTERRUPT_REPLACEMENT -> interrupt(replace(cluster.leaderOf(group)));
    }
    cluster.startAll();
    cluster.awaitWhole();
    load.awaitProgress();
  }

  private void kill(NodeProcess node) {
    node.kill().join();
    load.awaitProgress();
  }

  /** The leader wakes up to requests, before it can have heard that it has been replaced. */
  private void pauseLeader(int group) throws IOException {
    try (Witness witness = Witness.atLeader(cluster, load.in(group))) {
      witness.node.signal("STOP");
      load.awaitProgress();
      witness.ask();
      witness.node.signal("CONT");
      witness.expectNoAnswer();
    }
  }

  /** Clients keep their way to the leader. */
  private void partitionLeader(int group) {
    try (Witness witness = Witness.atLeader(cluster, load.in(group))) {
      cluster.network.isolate(witness.node.id);
      witness.ask();
      witness.expectNoAnswer();
      witness.awaitNoQuorum();
      load.awaitProgress();
      cluster.network.heal();
    }
  }

  /** As after a power cut, no node can lean on an intact one. */
  private void tearLogs() throws IOException {
    cluster.killAll();
    int torn = 0;
    for (NodeProcess node : cluster.nodes) {
      torn += RaftLogFiles.tear(node.data, random);
    }
    assertThat(torn).as("segments torn").isGreaterThan(ProcessCluster.GROUPS);
  }

  private NodeProcess wipe(NodeProcess node) throws IOException {
    kill(node);
    node.wipe();
    return node;
  }

  /** Kills one node or all, while a node with an empty disk is being filled. */
  private void interrupt(NodeProcess empty) throws IOException {
    cluster.startAll();
    ProcessCluster.soon("a replica on " + empty).until(empty::hasReplica);
    ProcessCluster.soon("a while")
        .pollDelay(Duration.ofMillis(random.nextInt(3000)))
        .until(() -> true);
    int victim = random.nextInt(cluster.nodes.size() + 1);
    if (victim == cluster.nodes.size()) {
      cluster.killAll();
    } else {
      cluster.nodes.get(victim).kill().join();
    }
  }

  /** Keeps a node down until, in some group, no log has the entry that it needs next. */
  private void fallBehind(NodeProcess behind, int group) throws IOException {
    kill(behind);
    Map<String, Long> needed = RaftLogFiles.nextIndexes(behind.data);
    Ledger ballast = new Ledger("ballast", OpenOptions.of(KeyPattern.INCREASING), group);
    try (ExtentClient client = cluster.connect()) {
      Extent extent = client.open(ballast.id, ballast.options);
      ProcessCluster.soon("logs trimmed past " + needed)
          .until(
              () -> {
                extent.put(new byte[BALLAST_BYTES]);
                return needed.entrySet().stream()
                    .anyMatch(next -> firstKept(next.getKey(), behind) > next.getValue());
              });
      extent.delete();
    }
  }

  private long firstKept(String group, NodeProcess without) {
    return cluster.nodes.stream()
        .filter(node -> node != without)
        .map(node -> RaftLogFiles.firstIndexes(node.data).get(group))
        .filter(Objects::nonNull)
        .min(Long::compare)
        .orElse(0L);
  }

  private void addNode() throws IOException {
    NodeProcess added = startNewNode();
    change(client -> client.addNode(added.id, added.address));
    assertHoldsReplicas(added);
  }

  private void remove(NodeProcess node) {
    change(client -> client.removeNode(node.id));
    cluster.awaitStatus(
        node + " to be gone",
        status -> assertThat(status.nodes()).noneMatch(listed -> listed.id().equals(node.id)));
    node.kill().join();
    cluster.nodes.remove(node);
  }

  private NodeProcess replace(NodeProcess dead) throws IOException {
    kill(dead);
    cluster.nodes.remove(dead);
    NodeProcess added = startNewNode();
    change(client -> client.replaceNode(dead.id, added.id, added.address));
    return added;
  }

  private NodeProcess startNewNode() throws IOException {
    NodeProcess added = cluster.newNode();
    added.start(cluster.nodes);
    ProcessCluster.soon(added + " to listen")
        .ignoreException(ExtentException.class)
        .untilAsserted(() -> ProcessCluster.connect(added).close());
    return added;
  }

  private void change(Consumer<ExtentClient> change) {
    try (ExtentClient client = cluster.connect()) {
      change.accept(client);
    }
  }

  private void assertHoldsReplicas(NodeProcess node) {
    assertThat(cluster.awaitWhole().groups())
        .filteredOn(group -> group.number() > 0)
        .flatMap(ClusterStatus.Group::replicas)
        .anyMatch(replica -> replica.node().equals(node.id));
  }
}
