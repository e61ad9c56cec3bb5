package io.extentd.bench.system;

import io.extentd.bench.check.RunFailedException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.Callback;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.ByteBufferDeserializer;
import org.jspecify.annotations.Nullable;

/** A topic's partitions, with producers that never linger. Each may have its own thread. */
final class KafkaLogSet implements LogSet, Feed, AutoCloseable {
  private static final Duration READ_PATIENCE = Duration.ofSeconds(30);

  private final String topic;
  private final List<TopicPartition> partitions;
  private final List<KafkaProducer<byte[], byte[]>> producers = new ArrayList<>();
  private final KafkaConsumer<ByteBuffer, ByteBuffer> consumer;
  private volatile @Nullable Exception refusal;
  private final Callback noteRefusal =
      (metadata, error) -> {
        if (error != null) {
          refusal = error;
        }
      };

  KafkaLogSet(String address, String topic, int logs, int connections, int batchBytes) {
    this.topic = topic;
    partitions = IntStream.range(0, logs).mapToObj(log -> new TopicPartition(topic, log)).toList();
    consumer =
        new KafkaConsumer<>(
            Map.of(
                "bootstrap.servers",
                address,
                "auto.offset.reset",
                "earliest",
                "max.poll.records",
                5000,
                "receive.buffer.bytes",
                -1),
            new ByteBufferDeserializer(),
            new ByteBufferDeserializer());
    // These wait until every partition has a leader, which is no part of a timed put.
    consumer.assign(partitions);
    consumer.endOffsets(partitions);
    partitions.forEach(consumer::position);
    for (int i = 0; i < connections; i++) {
      producers.add(
          new KafkaProducer<>(
              Map.of(
                  "bootstrap.servers",
                  address,
                  "acks",
                  "all",
                  "linger.ms",
                  0,
                  "batch.size",
                  batchBytes,
                  "send.buffer.bytes",
                  -1),
              new ByteArraySerializer(),
              new ByteArraySerializer()));
      producers.get(i).partitionsFor(topic);
    }
  }

  @Override
  public CompletableFuture<?> put(int log, byte[] payload) {
    CompletableFuture<Boolean> acknowledged = new CompletableFuture<>();
    Callback callback =
        (metadata, error) -> {
          if (error == null) {
            acknowledged.complete(true);
          } else {
            acknowledged.completeExceptionally(
                new RunFailedException("kafka refused a message: " + error, error));
          }
        };
    producers
        .get(log % producers.size())
        .send(new ProducerRecord<>(topic, log, null, payload), callback);
    return acknowledged;
  }

  @Override
  public void put(byte[] payload) {
    producers.get(0).send(new ProducerRecord<>(topic, 0, null, payload), noteRefusal);
  }

  @Override
  public void readNew(Reader reader) {
    long left = 0;
    for (Map.Entry<TopicPartition, Long> end : consumer.endOffsets(partitions).entrySet()) {
      left += end.getValue() - consumer.position(end.getKey());
    }
    while (left > 0) {
      ConsumerRecords<ByteBuffer, ByteBuffer> records = consumer.poll(READ_PATIENCE);
      if (records.isEmpty()) {
        throw new RunFailedException("kafka stopped sending before the end of the logs");
      }
      records.forEach(record -> reader.accept(record.partition(), record.value()));
      left -= records.count();
    }
  }

  @Override
  public void flush() {
    producers.get(0).flush();
    Exception error = refusal;
    if (error != null) {
      throw new RunFailedException("kafka refused a message: " + error, error);
    }
  }

  @Override
  public void receive(Consumer<ByteBuffer> reader) {
    consumer.poll(Duration.ofSeconds(1)).forEach(record -> reader.accept(record.value()));
  }

  @Override
  public void close() {
    producers.forEach(producer -> producer.close(Duration.ZERO));
    consumer.close();
  }
}
