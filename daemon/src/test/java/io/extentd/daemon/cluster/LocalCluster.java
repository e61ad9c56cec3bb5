package io.extentd.daemon.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertAll;

import com.codahale.metrics.MetricRegistry;
import io.extentd.ClusterStatus;
import io.extentd.ClusterStatus.Replica;
import io.extentd.ClusterStatus.Role;
import io.extentd.ExtentId;
import io.extentd.client.ExtentClient;
import io.extentd.daemon.config.Configuration;
import io.extentd.daemon.faults.Ports;
import io.extentd.daemon.server.Server;
import io.extentd.extent.settings.Settings;
import io.extentd.format.Groups;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Nodes a, b and c in the test's JVM, on loopback and with one clock. Not thread-safe. */
public final class LocalCluster implements AutoCloseable {
  public static final List<String> IDS = List.of("a", "b", "c");
  public static final int GROUPS = 2;

  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private record Running(Node node, Server server) {}

  private final Path folder;
  private final InstantSource clock;
  private final Settings settings;
  private final Map<String, String> clientAddresses = new TreeMap<>();
  private final Map<String, Integer> nodePorts = new TreeMap<>();
  private final Map<String, AilingDisk> disks = new TreeMap<>();
  private final Map<String, Running> running = new TreeMap<>();

  public LocalCluster(Path folder, InstantSource clock, Settings changes) {
    this.folder = folder;
    this.clock = clock;
    IDS.forEach(id -> clientAddresses.put(id, "127.0.0.1:" + Ports.free()));
    IDS.forEach(id -> nodePorts.put(id, Ports.free()));
    String nodes =
        IDS.stream()
            .map(id -> id + "=127.0.0.1:" + nodePorts.get(id))
            .collect(Collectors.joining(","));
    settings = changes.with("cluster.nodes", nodes).with("cluster.groups", GROUPS);
  }

  static ConditionFactory soon() {
    return Awaitility.await()
        .atMost(PATIENCE)
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20));
  }

  public Path data(String id) {
    return folder.resolve(id);
  }

  AilingDisk disk(String id) {
    return disks.computeIfAbsent(id, unused -> new AilingDisk());
  }

  /** Starts the nodes that are not running, and waits until each group has three replicas. */
  public LocalCluster startAll() {
    IDS.stream().filter(id -> !running.containsKey(id)).forEach(id -> start(id, Settings.EMPTY));
    awaitWhole();
    return this;
  }

  Configuration configuration(String id, Settings changes) {
    Settings own =
        Settings.of(Map.of("node", id, "data", data(id), "listen", clientAddresses.get(id)));
    return new Configuration(null, Map.of(), settings.mixIn(own).mixIn(changes));
  }

  public void start(String id, Settings changes) {
    Configuration config = configuration(id, changes);
    MetricRegistry metrics = new MetricRegistry();
    Node node = Node.start(config, disk(id), clock, Server.observer(metrics));
    Server server = Server.start(node, config.listen, config.all, config.security, metrics);
    node.advertise(server.address());
    running.put(id, new Running(node, server));
  }

  public void stop(String id) {
    Running stopped = running.remove(id);
    try (Node node = stopped.node) {
      stopped.server.close();
      assertThat(node.failure()).as("a failure of node %s", id).isNotDone();
    }
  }

  /** Waits until a node no longer listens for the others. For any thread. */
  void awaitClosedPort(String id) {
    soon()
        .untilAsserted(
            () ->
                assertThatThrownBy(() -> new Socket("127.0.0.1", nodePorts.get(id)).close())
                    .isInstanceOf(IOException.class));
  }

  GroupMachine replica(String id, ExtentId extent) {
    return running.get(id).node.replicas.find(Groups.of(extent, GROUPS)).orElseThrow();
  }

  /** Returns the cluster as one node sees it. */
  ClusterStatus status(String id) {
    return running.get(id).node.cluster().orElseThrow();
  }

  void awaitWhole() {
    soon()
        .untilAsserted(
            () -> {
              for (String id : IDS) {
                ClusterStatus status = status(id);
                assertThat(status.settled()).as("%s is settled", status).isTrue();
                assertThat(status.groups())
                    .flatMap(ClusterStatus.Group::replicas)
                    .map(Replica::role)
                    .containsOnly(Role.LEADER, Role.FOLLOWER);
              }
            });
  }

  public String leaderOf(ExtentId extent) {
    String asked = running.keySet().iterator().next();
    int group = Groups.of(extent, GROUPS);
    return soon().until(() -> status(asked).groups().get(group).leader(), running::containsKey);
  }

  public ExtentClient client() {
    return clientOf(String.join(",", clientAddresses.values())).connect();
  }

  String clientAddress(String id) {
    return clientAddresses.get(id);
  }

  static ExtentClient.Builder clientOf(String servers) {
    return ExtentClient.builder(servers).requestTimeout(PATIENCE);
  }

  @Override
  public void close() {
    disks.values().forEach(AilingDisk::recover);
    assertAll(List.copyOf(running.keySet()).stream().map(id -> () -> stop(id)));
  }
}
