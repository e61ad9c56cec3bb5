package io.extentd.bench.system;

import io.extentd.bench.check.RunFailedException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.ByteBufferDeserializer;
import org.jspecify.annotations.Nullable;

/** A topic of one partition, with Kafka's own producer and consumer. Not thread-safe. */
final class KafkaLog implements Log, AutoCloseable {
  // The broker syncs once for each batch, so the size of a batch decides its speed.
  static final int BATCH_BYTES = 4 << 20;

  private static final Duration READ_PATIENCE = Duration.ofSeconds(30);

  private final KafkaTopics topics;
  private final TopicPartition partition;
  private final KafkaProducer<byte[], byte[]> producer;
  private final KafkaConsumer<ByteBuffer, ByteBuffer> consumer;
  private final AtomicLong acknowledged = new AtomicLong();
  private volatile @Nullable Exception refusal;
  private final Callback noteAnswer =
      (metadata, error) -> {
        if (error == null) {
          acknowledged.incrementAndGet();
        } else {
          refusal = error;
        }
      };

  KafkaLog(KafkaTopics topics, String address, String topic, int producerBytes) {
    this.topics = topics;
    partition = new TopicPartition(topic, 0);
    producer =
        new KafkaProducer<>(
            Map.ofEntries(
                Map.entry("bootstrap.servers", address),
                Map.entry("acks", "all"),
                Map.entry("enable.idempotence", true),
                Map.entry("batch.size", BATCH_BYTES),
                Map.entry("max.request.size", 2 * BATCH_BYTES),
                Map.entry("linger.ms", 100),
                Map.entry("buffer.memory", producerBytes),
                Map.entry("send.buffer.bytes", -1)),
            new ByteArraySerializer(),
            new ByteArraySerializer());
    consumer =
        new KafkaConsumer<>(
            Map.ofEntries(
                Map.entry("bootstrap.servers", address),
                Map.entry("check.crcs", true),
                // Whole batches: part of one would be sent, dropped and sent again.
                Map.entry("max.partition.fetch.bytes", BATCH_BYTES),
                Map.entry("max.poll.records", 5000),
                // A fetch that waits at the end of the log holds up the next read of it.
                Map.entry("fetch.max.wait.ms", 10),
                Map.entry("receive.buffer.bytes", -1)),
            new ByteBufferDeserializer(),
            new ByteBufferDeserializer());
    // These wait until the partition has a leader, which is no part of a timed put.
    consumer.assign(List.of(partition));
    consumer.endOffsets(List.of(partition));
    producer.partitionsFor(topic);
  }

  @Override
  public void append(byte[] payload) {
    producer.send(new ProducerRecord<>(partition.topic(), 0, null, payload), noteAnswer);
  }

  /** Returns how many messages have been acknowledged. For any thread. */
  long acknowledged() {
    return acknowledged.get();
  }

  @Override
  public void flush() {
    producer.flush();
    Exception error = refusal;
    if (error != null) {
      throw new RunFailedException("kafka refused a message: " + error, error);
    }
  }

  @Override
  public void read(Consumer<ByteBuffer> reader) {
    long end = Objects.requireNonNull(consumer.endOffsets(List.of(partition)).get(partition));
    consumer.seek(partition, 0);
    while (consumer.position(partition) < end) {
      ConsumerRecords<ByteBuffer, ByteBuffer> records = consumer.poll(READ_PATIENCE);
      if (records.isEmpty()) {
        throw new RunFailedException("kafka stopped sending before the end of the log");
      }
      for (ConsumerRecord<ByteBuffer, ByteBuffer> record : records.records(partition)) {
        reader.accept(record.value());
      }
    }
  }

  @Override
  public void delete() {
    close();
    topics.delete(this, partition.topic());
  }

  @Override
  public void close() {
    producer.close(Duration.ZERO);
    consumer.close();
  }
}
