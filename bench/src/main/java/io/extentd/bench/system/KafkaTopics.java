package io.extentd.bench.system;

import io.extentd.bench.host.Pause;
import io.extentd.bench.host.Site;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Creates, describes and deletes the topics of some brokers. Thread-safe. */
final class KafkaTopics {
  private final Site site;
  private final Supplier<List<KafkaBroker>> running;
  private final Admin admin;

  KafkaTopics(Site site, String servers, Supplier<List<KafkaBroker>> running) {
    this.site = site;
    this.running = running;
    admin = Admin.create(Map.of("bootstrap.servers", servers));
    site.own(() -> admin.close(Duration.ZERO));
  }

  void create(NewTopic topic) {
    await(admin.createTopics(List.of(topic)).all());
  }

  /** Describes a topic's first partition, unless the broker that answers has yet to hear of it. */
  Optional<TopicPartitionInfo> describe(String name) {
    try {
      return Optional.ofNullable(
              await(admin.describeTopics(List.of(name)).allTopicNames()).get(name))
          .map(topic -> topic.partitions().get(0));
    } catch (CompletionException e) {
      if (e.getCause() instanceof UnknownTopicOrPartitionException) {
        return Optional.empty();
      }
      throw e;
    }
  }

  /** Deletes a closed log's topic, and waits until the running brokers have removed its files. */
  void delete(KafkaLog log, String name) {
    site.disown(log);
    await(admin.deleteTopics(List.of(name)).all());
    for (KafkaBroker broker : running.get()) {
      Pause.until("kafka has removed the files of " + name, () -> !hasFiles(broker.data(), name));
    }
  }

  private static boolean hasFiles(Path data, String topic) {
    try (Stream<Path> folders = Files.list(data)) {
      return folders.anyMatch(folder -> folder.getFileName().toString().startsWith(topic + "-0"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static <T> T await(KafkaFuture<T> result) {
    return result.toCompletionStage().toCompletableFuture().join();
  }
}
