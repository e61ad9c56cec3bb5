package io.extentd.extent.simulation;

import io.extentd.Message;
import io.extentd.Position;
import io.extentd.extent.Kind;
import io.extentd.extent.settings.Settings;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.ToLongFunction;

/** Draws settings, keys, addresses and payloads that are likely to matter. */
final class RandomValues {
  private static final long[] EDGES = {
    0, 1, Long.MAX_VALUE, Long.MIN_VALUE, Position.MAX_KEY - 1, Position.MAX_KEY
  };

  private RandomValues() {}

  /** Returns sizes so small that a few requests reach every kind of file. */
  static Settings storeSettings(Random random, boolean large) {
    // Small chunks lower the size of a bulk put too, so most seeds take that path cheaply.
    return Settings.EMPTY
        .with("chunky.chunksize", large ? "1MiB" : pick(random, "1KiB", "4KiB", "32KiB"))
        .with("journal.segmentsize", pick(random, "1KiB", "4KiB", "16KiB"))
        .with("journal.checkpointsize", large ? "64KiB" : pick(random, "1KiB", "4KiB", "16KiB"))
        .with("rockstor.memory", pick(random, "32KiB", "256KiB"))
        .with("rockstor.filesize", "8KiB")
        .with("rockstor.compacttick", pick(random, "1ms", "1ms", "1s"))
        .with("rockstor.memstore", pick(random, "llrb", "mvcc"))
        .with("rockstor.bubt.mmap", random.nextBoolean())
        .with("limits.openfiles", pick(random, "1", "4", "100"))
        .with("disk.reserve", pick(random, "0", "0", "2KiB"));
  }

  private static String pick(Random random, String... values) {
    return values[random.nextInt(values.length)];
  }

  /** Returns an address or key at or beside a message's, the lower ones more often; or an edge. */
  static long near(Model model, ToLongFunction<Message> field, Random random) {
    List<Message> all = model.all();
    if (all.isEmpty() || random.nextInt(25) == 0) {
      return EDGES[random.nextInt(EDGES.length)] + random.nextInt(3);
    }
    Message message = all.get(random.nextInt(1 + random.nextInt(all.size())));
    return field.applyAsLong(message) + (random.nextInt(5) - 2) / 2;
  }

  /** Returns a key to put after another, which most often the extent will take. */
  static long key(Model model, long previous, Random random) {
    long key;
    if (random.nextInt(model.kind == Kind.RANDOM ? 100 : 1500) == 0) {
      key = EDGES[random.nextInt(EDGES.length)];
    } else if (random.nextInt(40) == 0) {
      key = random.nextBoolean() ? previous : near(model, Message::key, random);
    } else if (model.kind != Kind.RANDOM) {
      key = previous + 1 + random.nextInt(3);
    } else if (random.nextInt(10) == 0) {
      key = random.nextLong();
    } else {
      key = near(model, Message::key, random) + random.nextInt(1000);
    }
    return Long.compareUnsigned(key, Position.MAX_KEY) > 0 ? Position.MAX_KEY : key;
  }

  /** Returns a payload that depends on a seed alone, so that a key's repeats can match. */
  static byte[] payload(long seed) {
    SplittableRandom source = new SplittableRandom(seed);
    return payload(seed, source.nextInt(source.nextInt(12) == 0 ? 3000 : 60));
  }

  /** Some are all zeros, as a write that never reached the disk is. */
  static byte[] payload(long seed, int bytes) {
    byte[] payload = new byte[bytes];
    if (seed % 16 != 0) {
      new SplittableRandom(seed).nextBytes(payload);
    }
    return payload;
  }
}
