package io.extentd.bench.system;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static redis.clients.jedis.Protocol.Command.DEL;
import static redis.clients.jedis.Protocol.Command.ZADD;
import static redis.clients.jedis.Protocol.Command.ZRANGE;
import static redis.clients.jedis.Protocol.Command.ZREMRANGEBYRANK;

import io.extentd.bench.host.Pause;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.CommandArguments;

/**
 * A sorted set whose members are the payloads and whose scores are the due times, polled every 10
 * ms. One thread may put while another receives.
 */
final class RedisTimers implements Timers {
  private static final int BATCH_TIMERS = 10_000;
  private static final int PAGE_TIMERS = 10_000;
  private static final long POLL_NANOS = Duration.ofMillis(10).toNanos();

  private final RedisPipeline producer;
  private final RedisPipeline consumer;
  private final String key;
  private @Nullable CommandArguments batch;
  private int batched;
  private long nextPollNanos = System.nanoTime();

  RedisTimers(RedisPipeline producer, RedisPipeline consumer, String key) {
    this.producer = producer;
    this.consumer = consumer;
    this.key = key;
  }

  @Override
  public void put(long dueMillis, byte[] payload) {
    if (batch == null) {
      batch = new CommandArguments(ZADD).add(key);
    }
    batch.add(dueMillis).add(payload.clone());
    if (++batched == BATCH_TIMERS) {
      send();
    }
  }

  @Override
  public void send() {
    if (batch != null) {
      producer.add(batch);
      producer.send();
      batch = null;
      batched = 0;
    }
  }

  @Override
  public void flush() {
    send();
    producer.drain();
  }

  @Override
  public void receive(Reader reader) {
    Pause.until(nextPollNanos);
    nextPollNanos = Math.max(nextPollNanos + POLL_NANOS, System.nanoTime());
    consumer.ask(
        range().add("-inf").add(System.currentTimeMillis()).add("BYSCORE").add("WITHSCORES"));
    int count = hand(consumer.answer(), reader);
    if (count > 0) {
      // Timers that fall due are put in order, so none has slipped in among these.
      consumer.add(new CommandArguments(ZREMRANGEBYRANK).add(key).add(0).add(count - 1));
      consumer.send();
    }
  }

  @Override
  public void removeReceived() {
    consumer.drain();
  }

  @Override
  public void scan(Reader reader) {
    long rank = 0;
    askForPage(rank);
    for (List<?> page = consumer.answer(); !page.isEmpty(); page = consumer.answer()) {
      rank += PAGE_TIMERS;
      askForPage(rank);
      hand(page, reader);
    }
  }

  private void askForPage(long rank) {
    consumer.ask(range().add(rank).add(rank + PAGE_TIMERS - 1).add("WITHSCORES"));
  }

  private CommandArguments range() {
    return new CommandArguments(ZRANGE).add(key);
  }

  private static int hand(List<?> membersAndScores, Reader reader) {
    for (int i = 0; i < membersAndScores.size(); i += 2) {
      long dueMillis = Long.parseLong(new String((byte[]) membersAndScores.get(i + 1), US_ASCII));
      reader.accept(dueMillis, ByteBuffer.wrap((byte[]) membersAndScores.get(i)));
    }
    return membersAndScores.size() / 2;
  }

  @Override
  public void delete() {
    producer.add(new CommandArguments(DEL).add(key));
    producer.drain();
  }
}
