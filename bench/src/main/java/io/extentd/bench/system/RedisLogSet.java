package io.extentd.bench.system;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static redis.clients.jedis.Protocol.Command.XADD;
import static redis.clients.jedis.Protocol.Command.XREAD;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import redis.clients.jedis.CommandArguments;

/** Redis streams that get a plain XADD a message. One thread may put while another reads. */
final class RedisLogSet implements LogSet, Feed {
  private static final int PAGE_MESSAGES = 500;

  private final RedisPipeline writer;
  private final RedisPipeline reading;
  private final byte[][] keys;
  private final byte[][] lastIds;

  RedisLogSet(String name, int logs, RedisPipeline writer, RedisPipeline reading) {
    this.writer = writer;
    this.reading = reading;
    keys = new byte[logs][];
    Arrays.setAll(keys, log -> (name + "-" + log).getBytes(US_ASCII));
    lastIds = new byte[logs][];
    Arrays.fill(lastIds, "0".getBytes(US_ASCII));
  }

  @Override
  public CompletableFuture<?> put(int log, byte[] payload) {
    writer.add(entry(log, payload));
    writer.drain();
    return CompletableFuture.completedFuture(true);
  }

  @Override
  public void put(byte[] payload) {
    writer.add(entry(0, payload));
  }

  String key(int log) {
    return new String(keys[log], US_ASCII);
  }

  private CommandArguments entry(int log, byte[] payload) {
    return new CommandArguments(XADD).add(keys[log]).add("*").add("v").add(payload);
  }

  @Override
  public void send() {
    writer.send();
  }

  @Override
  public void flush() {
    writer.drain();
  }

  @Override
  public void readNew(Reader reader) {
    for (int log = 0; log < keys.length; log++) {
      for (int count = PAGE_MESSAGES; count == PAGE_MESSAGES; ) {
        count = readPage(log, new CommandArguments(XREAD), reader);
      }
    }
  }

  @Override
  public void receive(Consumer<ByteBuffer> reader) {
    CommandArguments waiting = new CommandArguments(XREAD).add("BLOCK").add(1000);
    readPage(0, waiting, (log, payload) -> reader.accept(payload));
  }

  private int readPage(int log, CommandArguments read, Reader reader) {
    reading.ask(
        read.add("COUNT").add(PAGE_MESSAGES).add("STREAMS").add(keys[log]).add(lastIds[log]));
    List<?> streams = reading.answer();
    if (streams == null) {
      return 0;
    }
    List<?> entries = (List<?>) ((List<?>) streams.get(0)).get(1);
    for (Object item : entries) {
      List<?> entry = (List<?>) item;
      lastIds[log] = (byte[]) entry.get(0);
      reader.accept(log, ByteBuffer.wrap((byte[]) ((List<?>) entry.get(1)).get(1)));
    }
    return entries.size();
  }
}
