package io.extentd.extent.simulation;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.Purged;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.Kind;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.LongFunction;
import java.util.function.Supplier;

/** Draws changes to an extent that exists. Not thread-safe. */
final class RandomChanges {
  /** The least that an extent's puts in a round must have to go straight to its chunk. */
  private static final int BULK_BYTES = 128 << 10;

  private final Random random;
  private final long nowMillis;
  private final boolean large;
  private final Supplier<RequestTag> tags;

  /**
   * Draws for one instant.
   *
   * @param large whether to draw batches of 128 KiB and more, and those just short of it
   * @param tags gives the tag of each change that can have one
   */
  RandomChanges(Random random, long nowMillis, boolean large, Supplier<RequestTag> tags) {
    this.random = random;
    this.nowMillis = nowMillis;
    this.large = large;
    this.tags = tags;
  }

  Change draw(Model model) {
    long near = RandomValues.near(model, Message::address, random);
    long address = near == Position.INVALID_ADDRESS ? Position.EOX : near;
    int draw = random.nextInt(200);
    if (draw < (model.takesPuts() ? 2 : 40)) {
      return Change.durable("delete", ExtentStore::deleteAsync, (m, now) -> m.delete());
    } else if (draw < 3) {
      return Change.durable("seal", ExtentStore::sealAsync, (m, now) -> m.seal());
    } else if (draw < 9) {
      return retain();
    } else if (draw < 24) {
      return consume(address);
    } else if (draw < 42) {
      return purge(address);
    } else if (draw < (model.kind == Kind.CHUNKY ? 43 : 62)) {
      return cancel(address);
    } else if (draw < 80 && model.kind == Kind.TIMER) {
      return reschedule(address);
    }
    return put(model);
  }

  /** The limits of age and size are never reached: they only have to be kept. */
  private Change retain() {
    Retention retention =
        new Retention(
            Duration.ofDays(random.nextInt(3)),
            (long) random.nextInt(3) << 40,
            random.nextInt(4) > 0);
    return Change.durable(
        "retain " + retention,
        real -> real.retainAsync(retention),
        (m, now) -> m.retain(retention));
  }

  private Change consume(long address) {
    String name = random.nextInt(3) == 0 ? "slow" : "quick";
    if (random.nextInt(5) == 0) {
      return Change.durable(
          "unregister " + name,
          real -> real.removeConsumerAsync(name),
          (m, now) -> m.removeConsumer(name));
    }
    return Change.durable(
        "commit " + name + " at " + Long.toUnsignedString(address),
        real -> real.commitAsync(name, address),
        (m, now) -> m.commit(name, address));
  }

  // The next position in the answer is found later, when other requests may have moved it.
  private static Change purge(long address) {
    return Change.durable(
        "purge " + Long.toUnsignedString(address),
        real -> real.purgeAsync(address).thenApply(Purged::address),
        (m, now) -> m.purge(address, now));
  }

  private Change cancel(long address) {
    RequestTag tag = tags.get();
    return Change.durable(
        "cancel " + Long.toUnsignedString(address) + describe(tag),
        real -> real.cancelAsync(address, tag),
        (m, now) ->
            m.once(
                tag,
                () -> {
                  m.cancel(address, now);
                  return Model.DONE;
                }));
  }

  private Change reschedule(long address) {
    RequestTag tag = tags.get();
    long due = dueMillis();
    return Change.durable(
        "reschedule " + Long.toUnsignedString(address) + describe(tag),
        real -> real.rescheduleAsync(address, Due.at(Instant.ofEpochMilli(due)), tag),
        (m, now) -> m.once(tag, () -> m.putTimer(due, m.cancel(address, now))));
  }

  private Change put(Model model) {
    Batch batch = new Batch();
    List<BiFunction<Model, Long, Position>> puts = fill(batch, model);
    Ack ack = random.nextInt(5) == 0 ? Ack.BUFFERED : Ack.DURABLE;
    RequestTag tag = tags.get();
    return new Change(
        "put " + batch.count() + " in " + batch.bytes() + " bytes, " + ack + describe(tag),
        ack,
        real -> real.putEncoded(batch.encode(), ack, tag),
        (m, now) -> m.once(tag, () -> puts.stream().map(put -> put.apply(m, now)).toList()));
  }

  /** Adds messages to a batch, and returns what puts each in a model. */
  private List<BiFunction<Model, Long, Position>> fill(Batch batch, Model model) {
    boolean keyless = model.kind.pattern == KeyPattern.INCREASING && random.nextInt(3) == 0;
    boolean bulk = large && random.nextInt(model.kind == Kind.CHUNKY ? 8 : 100) == 0;
    int count = 1 + random.nextInt(random.nextBoolean() ? 2 : 12);
    int bulkBytes = (BULK_BYTES / 4 + random.nextInt(2 * BULK_BYTES)) / count;
    LongFunction<byte[]> payloads =
        bulk ? seed -> RandomValues.payload(seed, bulkBytes) : RandomValues::payload;
    List<BiFunction<Model, Long, Position>> puts = new ArrayList<>();
    long previous = model.endKey() - 1;
    while (puts.size() < count) {
      if (model.kind == Kind.TIMER) {
        long due = dueMillis();
        byte[] payload = payloads.apply(random.nextLong());
        batch.add(Due.at(Instant.ofEpochMilli(due)), payload);
        puts.add((m, now) -> m.putTimer(due, payload));
      } else if (keyless) {
        byte[] payload = payloads.apply(random.nextLong());
        batch.add(payload);
        puts.add((m, now) -> m.putWithoutKey(now, payload));
      } else {
        long key = RandomValues.key(model, previous, random);
        byte[] payload = payloads.apply(random.nextInt(30) == 0 ? random.nextLong() : key);
        previous = Long.compareUnsigned(key, previous + 1) < 0 ? previous : key;
        batch.add(key, payload);
        puts.add((m, now) -> m.put(key, payload));
      }
    }
    return puts;
  }

  private long dueMillis() {
    return nowMillis - 20 + random.nextInt(random.nextBoolean() ? 60 : 2000);
  }

  private static String describe(RequestTag tag) {
    return tag.isPresent() ? ", tag " + tag.sequence() : "";
  }
}
