package io.extentd.bench.system;

import static io.extentd.bench.host.ServerProcess.LOOPBACK;

import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.kafka.common.Uuid;

/** The ports, folder and command lines of a broker that is also a KRaft controller. Immutable. */
final class KafkaBroker {
  static final Pattern READY = Pattern.compile("Kafka Server started");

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
      node.id=%5$d
      listeners=PLAINTEXT://%1$s,CONTROLLER://%2$s
      advertised.listeners=PLAINTEXT://%1$s,CONTROLLER://%2$s
      controller.listener.names=CONTROLLER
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

  private final int id;
  private final Site site;
  private final String classPath;
  private final String address;
  private final String controller;

  KafkaBroker(int id, Installation installation, Site site) throws IOException {
    this.id = id;
    this.site = site;
    classPath = installation.classPath("kafka", site);
    address = LOOPBACK + ":" + ServerProcess.freePort();
    controller = LOOPBACK + ":" + ServerProcess.freePort();
  }

  String address() {
    return address;
  }

  String controller() {
    return controller;
  }

  /** Returns its entry in {@code controller.quorum.voters}. */
  String voter() {
    return id + "@" + controller;
  }

  Path data() {
    return site.folder().resolve("data-" + id);
  }

  /** Writes its settings, and starts the tool that formats its folder. */
  ServerProcess format(Uuid cluster, String moreSettings, String... options) throws IOException {
    String text = SETTINGS.formatted(address, controller, data(), 2 * KafkaLog.BATCH_BYTES, id);
    Files.writeString(settings(), text + moreSettings);
    List<String> command = java(List.of("-XX:TieredStopAtLevel=1"));
    command.addAll(List.of("kafka.tools.StorageTool", "format", "-c", settings().toString()));
    command.add("--cluster-id=" + cluster);
    command.addAll(List.of(options));
    return site.start("kafka-storage", command);
  }

  /** Starts it on its formatted folder. It prints {@link #READY} once it has joined a quorum. */
  ServerProcess start() throws IOException {
    List<String> command = java(JVM_FLAGS);
    command.addAll(List.of("kafka.Kafka", settings().toString()));
    return site.start("kafka", command);
  }

  private Path settings() {
    return site.folder().resolve("server-" + id + ".properties");
  }

  private List<String> java(List<String> flags) {
    List<String> command = new ArrayList<>(List.of(Installation.java(), "-cp", classPath));
    command.addAll(flags);
    return command;
  }
}
