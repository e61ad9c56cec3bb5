package io.extentd.bench.system;

import static io.extentd.ExtentException.await;

import io.extentd.AssignedKeys;
import io.extentd.Due;
import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.client.Appender;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A timer extent, with a connection for its producer and one for its consumer. One thread may put
 * while another receives.
 */
final class ExtentTimers implements Timers {
  private static final Duration RECEIVE_WAIT = Duration.ofMillis(100);
  private static final long PURGE_NANOS = Duration.ofMillis(10).toNanos();

  private final RemoteExtent producer;
  private final RemoteExtent consumer;
  private final Appender appender;
  private @Nullable RemoteStream stream;
  private CompletableFuture<?> purge = CompletableFuture.completedFuture(null);
  private long nextPurgeNanos = System.nanoTime();
  private long lastReceived = Position.INVALID_ADDRESS;

  ExtentTimers(RemoteExtent producer, RemoteExtent consumer) {
    this.producer = producer;
    this.consumer = consumer;
    appender = producer.appender();
  }

  @Override
  public void put(long dueMillis, byte[] payload) {
    appender.append(new Due(false, dueMillis), payload, 0, payload.length);
  }

  @Override
  public void send() {
    // An appender never holds messages back.
  }

  @Override
  public void flush() {
    appender.flush();
  }

  @Override
  public void receive(Reader reader) {
    if (stream == null) {
      stream = consumer.stream(StreamStart.FIRST);
    }
    if (stream.poll(RECEIVE_WAIT) instanceof StreamEvent.Messages messages) {
      Pages.read(messages.page(), withDueTimes(reader));
      lastReceived = messages.page().lastAddress();
      if (purge.isDone() && System.nanoTime() >= nextPurgeNanos) {
        await(purge);
        purge = consumer.purgeAsync(lastReceived);
        nextPurgeNanos = System.nanoTime() + PURGE_NANOS;
      }
    }
  }

  @Override
  public void removeReceived() {
    await(purge);
    if (lastReceived != Position.INVALID_ADDRESS) {
      consumer.purge(lastReceived);
    }
  }

  @Override
  public void scan(Reader reader) {
    Pages.scan(consumer, withDueTimes(reader));
  }

  private static Pages.Reader withDueTimes(Reader reader) {
    return (key, payload) -> reader.accept(AssignedKeys.millis(key), payload);
  }

  @Override
  public void delete() {
    appender.close();
    consumer.close();
    producer.delete();
    producer.close();
  }
}
