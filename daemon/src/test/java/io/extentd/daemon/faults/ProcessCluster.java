package io.extentd.daemon.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ClusterStatus;
import io.extentd.ClusterStatus.Replica;
import io.extentd.ClusterStatus.Role;
import io.extentd.ExtentException;
import io.extentd.client.ExtentClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Nodes in processes of their own, and the network between them. Their logs outlive the test. */
final class ProcessCluster implements AutoCloseable {
  static final int GROUPS = 3;
  static final Duration PATIENCE = Duration.ofSeconds(120);

  /** The members, and those about to be. */
  final List<NodeProcess> nodes = new CopyOnWriteArrayList<>();

  final Network network = new Network((id, from, to) -> node(id).hasSocket(from, to));

  private final Path folder;
  private final Path logs;
  private final Thread reaper = new Thread(this::killAll);
  private int made;

  ProcessCluster(Path folder, String name) throws IOException {
    this.folder = folder;
    Path target = Path.of(System.getProperty("extentd.jar")).resolveSibling("cluster-logs");
    logs = Files.createTempDirectory(Files.createDirectories(target), name + "-");
    Runtime.getRuntime().addShutdownHook(reaper);
    say("the nodes log to " + logs);
  }

  static ConditionFactory soon(String what) {
    return Awaitility.await(what)
        .atMost(PATIENCE)
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(100));
  }

  static void spawn(Runnable task) {
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
  }

  static void say(String text) {
    System.out.println(Instant.now().truncatedTo(ChronoUnit.MILLIS) + " " + text);
  }

  void found() throws IOException {
    NodeProcess.prepareLauncher();
    for (int i = 0; i < 3; i++) {
      newNode();
    }
    startAll();
    awaitWhole();
  }

  /** Returns a node that is not yet started. */
  NodeProcess newNode() throws IOException {
    NodeProcess node = new NodeProcess("n" + ++made, folder, logs, network);
    nodes.add(node);
    return node;
  }

  /** Starts the nodes that are down. */
  void startAll() throws IOException {
    for (NodeProcess node : nodes) {
      if (!node.isStarted()) {
        node.start(nodes);
      }
    }
  }

  void killAll() {
    nodes.stream().map(NodeProcess::kill).toList().forEach(CompletableFuture::join);
  }

  /** Stops the nodes in good order once all have heard of every commit, and returns the status. */
  ClusterStatus stop() {
    // A status is made of reports that may be a moment old.
    soon("fresh reports").pollDelay(Duration.ofSeconds(2)).until(() -> true);
    ClusterStatus last = awaitWhole();
    for (CompletableFuture<Integer> status : nodes.stream().map(NodeProcess::terminate).toList()) {
      soon("a node's end").until(status::isDone);
      assertThat(status).as("a node's exit status").isCompletedWithValue(0);
    }
    return last;
  }

  void checkAlive() {
    nodes.forEach(NodeProcess::checkAlive);
  }

  NodeProcess node(String id) {
    return nodes.stream().filter(node -> node.id.equals(id)).findAny().orElseThrow();
  }

  /** Connects by one node, from which the client learns the rest. */
  ExtentClient connect() {
    return connect(nodes.stream().filter(NodeProcess::isStarted).findFirst().orElseThrow());
  }

  static ExtentClient connect(NodeProcess node) {
    return ExtentClient.builder(node.clientAddress())
        .connectTimeout(Duration.ofSeconds(3))
        .requestTimeout(PATIENCE)
        .connect();
  }

  /** Asks until a status passes a check, and returns it. */
  ClusterStatus awaitStatus(String what, Consumer<ClusterStatus> check) {
    AtomicReference<ClusterStatus> passed = new AtomicReference<>();
    soon(what)
        .ignoreException(ExtentException.class)
        .untilAsserted(
            () -> {
              checkAlive();
              try (ExtentClient client = connect()) {
                passed.set(client.cluster());
              }
              check.accept(passed.get());
            });
    return passed.get();
  }

  /** Waits until all nodes are up, and every replica has what was committed before. */
  ClusterStatus awaitWhole() {
    ClusterStatus before = awaitStatus("a whole cluster", this::checkWhole);
    return awaitStatus(
        "replicas that have caught up",
        status -> {
          checkWhole(status);
          for (ClusterStatus.Group group : status.groups()) {
            long since = group.commitIndex() - group(before, group.number()).commitIndex();
            assertThat(group.replicas()).allMatch(replica -> replica.lagEntries() <= since);
          }
        });
  }

  private void checkWhole(ClusterStatus status) {
    assertThat(status.settled()).as("%s is settled", status).isTrue();
    assertThat(status.nodes())
        .allMatch(node -> node.up() && !node.leaving())
        .map(ClusterStatus.Node::id)
        .hasSameElementsAs(nodes.stream().map(node -> node.id).toList());
    assertThat(status.groups()).hasSize(GROUPS + 1);
    for (ClusterStatus.Group group : status.groups()) {
      assertThat(group.replicas())
          .as("%s", group)
          .map(Replica::role)
          .containsExactlyInAnyOrder(Role.LEADER, Role.FOLLOWER, Role.FOLLOWER);
    }
  }

  static ClusterStatus.Group group(ClusterStatus status, int number) {
    return status.groups().stream()
        .filter(group -> group.number() == number)
        .findAny()
        .orElseThrow();
  }

  NodeProcess leaderOf(int group) {
    ClusterStatus led =
        awaitStatus("a leader", status -> assertThat(group(status, group).leader()).isNotEmpty());
    return node(group(led, group).leader());
  }

  @Override
  public void close() {
    killAll();
    network.close();
    Runtime.getRuntime().removeShutdownHook(reaper);
  }
}
