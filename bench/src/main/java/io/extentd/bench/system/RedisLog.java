package io.extentd.bench.system;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static redis.clients.jedis.Protocol.Command.DEL;
import static redis.clients.jedis.Protocol.Command.EXEC;
import static redis.clients.jedis.Protocol.Command.MULTI;
import static redis.clients.jedis.Protocol.Command.XADD;
import static redis.clients.jedis.Protocol.Command.XRANGE;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;
import redis.clients.jedis.CommandArguments;
import redis.clients.jedis.args.Rawable;
import redis.clients.jedis.args.RawableFactory;

/**
 * A Redis stream with one field an entry. Each batch is a transaction: Redis syncs after every read
 * from its socket that changed something, so a plain pipeline would pay for far more syncs. Not
 * thread-safe.
 */
final class RedisLog implements Log {
  private static final int BATCH_BYTES = 1 << 20;
  private static final int PAGE_MESSAGES = 500;
  private static final Rawable NEXT_ID = RawableFactory.from("*");
  private static final Rawable FIELD = RawableFactory.from("v");

  private final RedisPipeline pipeline;
  private final Rawable key;
  private int batchedBytes;

  RedisLog(RedisPipeline pipeline, String name) {
    this.pipeline = pipeline;
    key = RawableFactory.from(name);
  }

  @Override
  public void append(byte[] payload) {
    if (batchedBytes == 0) {
      pipeline.add(new CommandArguments(MULTI));
    }
    pipeline.add(new CommandArguments(XADD).add(key).add(NEXT_ID).add(FIELD).add(payload));
    batchedBytes += payload.length;
    if (batchedBytes >= BATCH_BYTES) {
      commit();
    }
  }

  private void commit() {
    pipeline.add(new CommandArguments(EXEC));
    pipeline.send();
    batchedBytes = 0;
  }

  @Override
  public void flush() {
    if (batchedBytes > 0) {
      commit();
    }
    pipeline.drain();
  }

  @Override
  public void read(Consumer<ByteBuffer> reader) {
    askForPage("-");
    for (List<?> page = pipeline.answer(); !page.isEmpty(); page = pipeline.answer()) {
      // The server makes the next page while this one is checked.
      List<?> last = (List<?>) page.get(page.size() - 1);
      askForPage("(" + new String((byte[]) last.get(0), US_ASCII));
      for (Object entry : page) {
        List<?> fieldAndValue = (List<?>) ((List<?>) entry).get(1);
        reader.accept(ByteBuffer.wrap((byte[]) fieldAndValue.get(1)));
      }
    }
  }

  private void askForPage(String from) {
    pipeline.ask(
        new CommandArguments(XRANGE).add(key).add(from).add("+").add("COUNT").add(PAGE_MESSAGES));
  }

  @Override
  public void delete() {
    pipeline.add(new CommandArguments(DEL).add(key));
    pipeline.drain();
  }
}
