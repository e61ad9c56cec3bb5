package io.extentd.extent;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentInfo;
import io.extentd.Fetched;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.Page;
import io.extentd.Position;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;

/** Draws changes and reads, each as something to do to an extent and to its model. */
final class RandomOperations {
  private static final long[] EDGES = {
    0, 1, Long.MAX_VALUE, Long.MIN_VALUE, Position.MAX_KEY - 1, Position.MAX_KEY
  };

  /** A change whose two sides must give equal results, or the same error. */
  record Change(String name, Function<ExtentStore, Object> real, Function<Model, Object> model) {}

  private final Random random;
  private final SteppedClock clock;

  RandomOperations(Random random, SteppedClock clock) {
    this.random = random;
    this.clock = clock;
  }

  /** Returns the result of a call, or the code of its error. */
  static Object outcome(Supplier<Object> call) {
    try {
      return call.get();
    } catch (ExtentException e) {
      return e.code();
    }
  }

  Change change(Model model) {
    long now = clock.millis();
    long address = near(model, true);
    int draw = random.nextInt(1000);
    if (draw < 60) {
      long upTo = address == Position.INVALID_ADDRESS ? Position.EOX : address;
      return new Change("purge " + upTo, real -> real.purge(upTo), m -> m.purge(upTo, now));
    }
    if (draw < 200 && !model.sealed && model.kind == Kind.TIMER && random.nextBoolean()) {
      long due = dueMillis();
      return new Change(
          "reschedule " + address,
          real -> real.reschedule(address, Due.at(Instant.ofEpochMilli(due))),
          m -> m.putTimer(due, m.cancel(address, now)));
    }
    if (draw < 200) {
      return new Change(
          "cancel " + address,
          real -> done(() -> real.cancel(address)),
          m -> done(() -> m.cancel(address, now)));
    }
    if (draw < 202) {
      return new Change("seal", real -> done(real::seal), m -> done(() -> m.sealed = true));
    }
    return put(model, now);
  }

  private static Object done(Runnable action) {
    action.run();
    return "done";
  }

  private Change put(Model model, long now) {
    boolean keyless = model.kind.pattern == KeyPattern.INCREASING && random.nextInt(4) == 0;
    Batch batch = new Batch();
    List<Function<Model, Position>> puts = new ArrayList<>();
    long previous = model.endKey() - 1;
    for (int left = 1 + random.nextInt(random.nextBoolean() ? 2 : 20); left > 0; left--) {
      if (model.kind == Kind.TIMER) {
        long due = dueMillis();
        byte[] payload = payload(random.nextLong());
        batch.add(Due.at(Instant.ofEpochMilli(due)), payload);
        puts.add(m -> m.putTimer(due, payload));
      } else if (keyless) {
        byte[] payload = payload(random.nextLong());
        batch.add(payload);
        puts.add(m -> m.putWithoutKey(now, payload));
      } else {
        long key = key(model, previous);
        byte[] payload = payload(random.nextInt(30) == 0 ? random.nextLong() : key);
        previous = Long.compareUnsigned(key, previous + 1) < 0 ? previous : key;
        batch.add(key, payload);
        puts.add(m -> m.put(key, payload));
      }
    }
    return new Change(
        "put " + batch.count(),
        real -> real.put(batch),
        m -> puts.stream().map(put -> put.apply(m)).toList());
  }

  private long dueMillis() {
    return clock.millis() - 20 + random.nextInt(random.nextBoolean() ? 60 : 2000);
  }

  private long key(Model model, long previous) {
    long key;
    if (random.nextInt(model.kind == Kind.RANDOM ? 100 : 1500) == 0) {
      key = EDGES[random.nextInt(EDGES.length)];
    } else if (random.nextInt(40) == 0) {
      key = random.nextBoolean() ? previous : near(model, false);
    } else if (model.kind == Kind.RANDOM) {
      key = random.nextBoolean() ? near(model, false) + random.nextInt(1000) : random.nextLong();
    } else {
      key = previous + 1 + random.nextInt(3);
    }
    return Long.compareUnsigned(key, Position.MAX_KEY) > 0 ? Position.MAX_KEY : key;
  }

  /** Returns a payload that depends on a seed alone, so that a key's repeats can match. */
  private static byte[] payload(long seed) {
    Random source = new Random(seed * 0x9E3779B97F4A7C15L);
    byte[] payload = new byte[source.nextInt(source.nextInt(20) == 0 ? 3000 : 60)];
    source.nextBytes(payload);
    return payload;
  }

  /** Returns an address or key at or beside a message's, the lower ones more often; or an edge. */
  private long near(Model model, boolean address) {
    List<Message> all = model.all();
    if (all.isEmpty() || random.nextInt(25) == 0) {
      return EDGES[random.nextInt(EDGES.length)] + random.nextInt(3);
    }
    Message message = all.get(random.nextInt(1 + random.nextInt(all.size())));
    return (address ? message.address() : message.key()) + (random.nextInt(5) - 2) / 2;
  }

  void checkReads(ExtentStore real, Model model) {
    long address = near(model, true);
    long key = near(model, false);
    assertThat(real.next(address)).isEqualTo(model.next(address));
    assertThat(real.seekCeiling(key)).isEqualTo(model.seekCeiling(key));
    assertThat(real.seekFloor(key)).isEqualTo(model.seekFloor(key));
    Message message = model.byAddress.get(address);
    assertThat(outcome(() -> real.get(address)))
        .isEqualTo(
            message == null ? ErrorCode.NOT_FOUND : new Fetched(message, model.next(address)));
    assertThat(outcome(() -> real.getKey(address)))
        .isEqualTo(message == null ? ErrorCode.NOT_FOUND : message.key());
    checkPage(real, model, address);
    ExtentInfo info = real.info();
    assertThat(info.messages()).isEqualTo(model.byAddress.size());
    assertThat(info.first()).isEqualTo(model.ceilingAddress(0));
    assertThat(info.last()).isEqualTo(model.seekFloor(Position.MAX_KEY));
  }

  private void checkPage(ExtentStore real, Model model, long from) {
    int count = 1 + random.nextInt(60);
    long to = random.nextBoolean() ? Position.EOX : near(model, true);
    boolean ample = random.nextBoolean();
    int budget = ample ? 1 << 20 : 1 + random.nextInt(2000);
    List<Message> wanted = model.range(from, count, to);
    Page page = real.getMany(from, count, to, budget);
    assertThat(page.count())
        .isBetween(ample ? wanted.size() : Math.min(1, wanted.size()), wanted.size());
    assertThat(page.messages()).isEqualTo(wanted.subList(0, page.count()));
    if (page.count() > 1) {
      assertThat(page.batches().remaining()).isLessThanOrEqualTo(budget);
    }
    assertThat(page.next())
        .isEqualTo(page.count() == 0 ? model.ceilingAddress(from) : model.next(page.lastAddress()));
  }
}
