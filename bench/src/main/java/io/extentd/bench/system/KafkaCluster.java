package io.extentd.bench.system;

import static java.util.stream.Collectors.joining;

import io.extentd.bench.host.Pause;
import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.Uuid;

/** Three Kafka brokers that are also the KRaft quorum, with a topic for each log. */
public final class KafkaCluster implements Cluster {
  // Nothing here bears on how soon a failure is noticed.
  private static final String SETTINGS =
      """
      controller.quorum.voters=%1$s
      # A follower fetches all that is waiting, and syncs the logs of one leader side by side.
      replica.fetch.max.bytes=%2$d
      replica.fetch.response.max.bytes=%2$d
      num.replica.fetchers=%3$d
      replica.socket.receive.buffer.bytes=-1
      """;

  private static final Map<String, String> TOPIC_SETTINGS =
      Map.of("flush.messages", "1", "min.insync.replicas", "2");

  private final Site site;
  private final List<KafkaBroker> brokers;
  private final List<ServerProcess> processes;
  private final Set<Integer> killed = new HashSet<>();
  private final String servers;
  private final KafkaTopics topics;

  private KafkaCluster(Site site, List<KafkaBroker> brokers, List<ServerProcess> processes) {
    this.site = site;
    this.brokers = brokers;
    this.processes = processes;
    servers = brokers.stream().map(KafkaBroker::address).collect(joining(","));
    topics = new KafkaTopics(site, servers, this::running);
  }

  /** Formats three data folders and starts the brokers on them. */
  public static KafkaCluster start(Installation installation, Site site) throws IOException {
    List<KafkaBroker> brokers = new ArrayList<>();
    for (int node = 0; node < NODES; node++) {
      brokers.add(new KafkaBroker(node, installation, site));
    }
    String voters = brokers.stream().map(KafkaBroker::voter).collect(joining(","));
    String settings = SETTINGS.formatted(voters, IN_FLIGHT_BYTES, SLOTS / NODES);
    Uuid id = Uuid.randomUuid();
    List<ServerProcess> tools = new ArrayList<>();
    for (KafkaBroker broker : brokers) {
      tools.add(broker.format(id, settings));
    }
    List<ServerProcess> processes = new ArrayList<>();
    for (int node = 0; node < NODES; node++) {
      tools.get(node).awaitSuccess();
      processes.add(brokers.get(node).start());
    }
    for (ServerProcess process : processes) {
      process.awaitOutput(KafkaBroker.READY);
    }
    return new KafkaCluster(site, brokers, processes);
  }

  private List<KafkaBroker> running() {
    return IntStream.range(0, NODES)
        .filter(node -> !killed.contains(node))
        .mapToObj(brokers::get)
        .toList();
  }

  @Override
  public List<ServerProcess> nodes() {
    return List.copyOf(processes);
  }

  @Override
  public ReplicatedLog createLog(String name, int slot) {
    String topic = name + "-" + slot;
    // The first replica leads, so each broker leads as many logs as the others.
    List<Integer> replicas = IntStream.range(0, NODES).mapToObj(i -> (slot + i) % NODES).toList();
    topics.create(new NewTopic(topic, Map.of(0, replicas)).configs(TOPIC_SETTINGS));
    Pause.until(
        "kafka has three replicas of " + topic + " in sync",
        () -> topics.describe(topic).filter(log -> log.isr().size() == NODES).isPresent());
    KafkaLog log = site.own(new KafkaLog(topics, servers, topic, IN_FLIGHT_BYTES));
    return new ReplicatedLog(
        log,
        log::acknowledged,
        () -> Pause.untilPresent("kafka has a leader of " + topic, () -> leader(topic)));
  }

  private Optional<Integer> leader(String topic) {
    return topics
        .describe(topic)
        .map(TopicPartitionInfo::leader)
        .map(Node::id)
        .filter(node -> node >= 0);
  }

  @Override
  public void kill(int node) {
    killed.add(node);
    processes.get(node).kill();
  }

  // No replica is behind: Kafka acknowledges only what all that are in sync have.
  @Override
  public void awaitWhole() throws IOException {
    for (int node : killed) {
      processes.set(node, brokers.get(node).start());
      processes.get(node).awaitOutput(KafkaBroker.READY);
    }
    killed.clear();
  }
}
