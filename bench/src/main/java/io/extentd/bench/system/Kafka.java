package io.extentd.bench.system;

import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.Uuid;

/** One Kafka broker that is its own KRaft controller. Not thread-safe. */
public final class Kafka implements LogSetStore, FeedStore {
  /** Whether the broker syncs before it acknowledges. */
  public enum Durability {
    SYNC(Map.of("flush.messages", "1")),
    DEFAULT(Map.of());

    @SuppressWarnings("ImmutableEnumChecker") // Made by Map.of.
    private final Map<String, String> topicSettings;

    Durability(Map<String, String> topicSettings) {
      this.topicSettings = topicSettings;
    }
  }

  private static final int PRODUCER_BYTES = 64 << 20;
  private static final int SINGLE_BATCH_BYTES = 16 << 10;
  // Room for all that falls due during a slow sync, so that one more sync makes up for it.
  private static final int FEED_BATCH_BYTES = 256 << 10;

  private final Site site;
  private final ServerProcess process;
  private final String address;
  private final Durability durability;
  private final KafkaTopics topics;

  private Kafka(Site site, ServerProcess process, KafkaBroker broker, Durability durability) {
    this.site = site;
    this.process = process;
    address = broker.address();
    this.durability = durability;
    topics = new KafkaTopics(site, address, () -> List.of(broker));
  }

  /** Formats a data folder and starts the broker on it. */
  public static Kafka start(Installation installation, Site site, Durability durability)
      throws IOException {
    KafkaBroker broker = new KafkaBroker(1, installation, site);
    String quorum = "controller.quorum.bootstrap.servers=" + broker.controller();
    broker.format(Uuid.randomUuid(), quorum, "--standalone").awaitSuccess();
    ServerProcess process = broker.start();
    process.awaitOutput(KafkaBroker.READY);
    return new Kafka(site, process, broker, durability);
  }

  @Override
  public Optional<ServerProcess> process() {
    return Optional.of(process);
  }

  @Override
  public int warmUpRuns() {
    return JVM_WARM_UP_RUNS;
  }

  @Override
  public Log createLog(String name) {
    createTopic(name, 1);
    return site.own(new KafkaLog(topics, address, name, PRODUCER_BYTES));
  }

  @Override
  public LogSet createLogSet(String name, int logs, int connections) {
    createTopic(name, logs);
    return site.own(new KafkaLogSet(address, name, logs, connections, SINGLE_BATCH_BYTES));
  }

  @Override
  public Feed createFeed(String name) {
    createTopic(name, 1);
    return site.own(new KafkaLogSet(address, name, 1, 1, FEED_BATCH_BYTES));
  }

  private void createTopic(String name, int partitions) {
    topics.create(new NewTopic(name, partitions, (short) 1).configs(durability.topicSettings));
  }
}
