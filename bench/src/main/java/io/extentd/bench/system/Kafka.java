package io.extentd.bench.system;

import static io.extentd.bench.host.ServerProcess.LOOPBACK;

import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Pause;
import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaFuture;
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

  // Those of Kafka's start script, with the heap touched in advance, and regions in which a batch
  // is not a humongous object.
  private static final List<String> JVM_FLAGS =
      List.of(
          "-Xms1g",
          "-Xmx1g",
          "-XX:+AlwaysPreTouch",
          "-XX:+UseG1GC",
          "-XX:MaxGCPauseMillis=20",
          "-XX:InitiatingHeapOccupancyPercent=35",
          "-XX:+ExplicitGCInvokesConcurrent",
          "-XX:MaxInlineLevel=15",
          "-XX:G1HeapRegionSize=32m");

  private static final String SETTINGS =
      """
      process.roles=broker,controller
      node.id=1
      listeners=PLAINTEXT://%1$s,CONTROLLER://%2$s
      advertised.listeners=PLAINTEXT://%1$s,CONTROLLER://%2$s
      controller.listener.names=CONTROLLER
      controller.quorum.bootstrap.servers=%2$s
      log.dirs=%3$s
      offsets.topic.replication.factor=1
      message.max.bytes=%4$d
      # Let the kernel size the socket buffers; Kafka's default is 100 KiB.
      socket.send.buffer.bytes=-1
      socket.receive.buffer.bytes=-1
      # Remove a deleted topic now, not during another system's turn.
      log.initial.task.delay.ms=100
      log.segment.delete.delay.ms=100
      """;

  private static final int SINGLE_BATCH_BYTES = 16 << 10;
  // Room for all that falls due during a slow sync, so that one more sync makes up for it.
  private static final int FEED_BATCH_BYTES = 256 << 10;

  private static final Pattern READY = Pattern.compile("Kafka Server started");
  private static final Duration DELETE_PATIENCE = Duration.ofMinutes(2);

  private final Site site;
  private final ServerProcess process;
  private final String address;
  private final Durability durability;
  private final Admin admin;

  private Kafka(Site site, ServerProcess process, String address, Durability durability) {
    this.site = site;
    this.process = process;
    this.address = address;
    this.durability = durability;
    admin = Admin.create(Map.of("bootstrap.servers", address));
    site.own(() -> admin.close(Duration.ZERO));
  }

  /** Formats a data folder and starts the broker on it. */
  public static Kafka start(Installation installation, Site site, Durability durability)
      throws IOException {
    String classPath = installation.classPath("kafka", site);
    String address = LOOPBACK + ":" + ServerProcess.freePort();
    String controller = LOOPBACK + ":" + ServerProcess.freePort();
    String text = SETTINGS.formatted(address, controller, data(site), 2 * KafkaLog.BATCH_BYTES);
    String settings =
        Files.writeString(site.folder().resolve("server.properties"), text).toString();

    List<String> format = java(classPath, List.of("-XX:TieredStopAtLevel=1"));
    format.addAll(List.of("kafka.tools.StorageTool", "format", "--standalone", "-c", settings));
    format.add("--cluster-id=" + Uuid.randomUuid());
    site.start("kafka-storage", format).awaitSuccess();

    List<String> serve = java(classPath, JVM_FLAGS);
    serve.addAll(List.of("kafka.Kafka", settings));
    ServerProcess process = site.start("kafka", serve);
    process.awaitOutput(READY);
    return new Kafka(site, process, address, durability);
  }

  private static List<String> java(String classPath, List<String> flags) {
    List<String> command = new ArrayList<>(List.of(Installation.java(), "-cp", classPath));
    command.addAll(flags);
    return command;
  }

  private static Path data(Site site) {
    return site.folder().resolve("data");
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
    return site.own(new KafkaLog(this, address, name));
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
    NewTopic topic = new NewTopic(name, partitions, (short) 1).configs(durability.topicSettings);
    await(admin.createTopics(List.of(topic)).all());
  }

  /** Deletes a closed log's topic, and waits until the broker has removed its files. */
  void deleteTopic(KafkaLog log, String name) throws IOException {
    site.disown(log);
    await(admin.deleteTopics(List.of(name)).all());
    long deadline = System.nanoTime() + DELETE_PATIENCE.toNanos();
    while (hasFiles(name)) {
      if (System.nanoTime() > deadline) {
        throw new RunFailedException("kafka did not remove the files of " + name);
      }
      Pause.of(Duration.ofMillis(50));
    }
  }

  private boolean hasFiles(String topic) throws IOException {
    try (Stream<Path> folders = Files.list(data(site))) {
      return folders.anyMatch(folder -> folder.getFileName().toString().startsWith(topic + "-0"));
    }
  }

  private static void await(KafkaFuture<Void> result) {
    result.toCompletionStage().toCompletableFuture().join();
  }
}
