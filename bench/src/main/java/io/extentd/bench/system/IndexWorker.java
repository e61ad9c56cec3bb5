package io.extentd.bench.system;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.check.Tally;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.Objects;
import java.util.SplittableRandom;

/**
 * The program that embeds an index, in a JVM of its own so that its CPU time and memory are its
 * own. Not thread-safe.
 *
 * <p>Each line of its input is {@code NUMBER COMMAND ARGUMENT}, and is answered with {@code done
 * NUMBER NANOSECONDS}. A check that fails ends the process.
 */
public final class IndexWorker {
  /** The size of each value. */
  public static final int PAYLOAD_BYTES = 100;

  /** The keys in each synced batch. */
  public static final int BATCH_KEYS = 1000;

  private final SortedIndex index;
  private final long count;
  private final Tally expected;
  private final SplittableRandom random = new SplittableRandom(1);

  IndexWorker(SortedIndex index, long count) {
    this.index = index;
    this.count = count;
    expected = Tally.ofFirst(PAYLOAD_BYTES, count);
  }

  /** Takes the system's name. The commands are open, put, scan, seek and close. */
  public static void main(String[] args) {
    try {
      serve(args[0].equals("rocksdb"));
    } catch (IOException | RuntimeException e) {
      // The store's threads would otherwise keep the process alive.
      System.out.println(e);
      System.exit(1);
    }
    System.exit(0);
  }

  private static void serve(boolean rocks) throws IOException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    IndexWorker worker = null;
    for (String line; (line = input.readLine()) != null; ) {
      String[] words = line.split(" ", 4);
      long argument = Long.parseLong(words[2]);
      long start = System.nanoTime();
      if (words[1].equals("open")) {
        Path folder = Path.of(words[3]);
        worker =
            new IndexWorker(rocks ? new RocksIndex(folder) : new RockstorIndex(folder), argument);
      } else {
        Objects.requireNonNull(worker).obey(words[1], argument);
      }
      System.out.println("done " + words[0] + " " + (System.nanoTime() - start));
    }
  }

  private void obey(String command, long argument) {
    switch (command) {
      case "put" -> put();
      case "scan" -> scan();
      case "seek" -> seek(argument);
      case "close" -> index.close();
      default -> throw new IllegalArgumentException("there is no command " + command);
    }
  }

  /** Spreads sequence numbers over 63 bits. Each step can be undone, so no two share a key. */
  private static long key(long sequence) {
    long key = ((sequence + 1) * 0x9e3779b97f4a7c15L) & Long.MAX_VALUE;
    key = ((key ^ (key >>> 30)) * 0xbf58476d1ce4e5b9L) & Long.MAX_VALUE;
    return key ^ (key >>> 31);
  }

  void put() {
    Payloads payloads = new Payloads(PAYLOAD_BYTES);
    for (long sequence = 0; sequence < count; sequence++) {
      index.add(key(sequence), payloads.get(sequence));
      if ((sequence + 1) % BATCH_KEYS == 0 || sequence + 1 == count) {
        index.commit();
      }
    }
  }

  void scan() {
    Tally read = new Tally();
    long[] previous = {-1};
    index.scan(
        (key, payload) -> {
          if (key <= previous[0] || key != key(Payloads.sequence(payload))) {
            throw new RunFailedException("key " + key + " is out of order or has another's value");
          }
          previous[0] = key;
          read.add(payload);
        });
    read.verify(expected);
  }

  // From just below a key, so that the answer is known and yet no exact lookup could give it.
  void seek(long seeks) {
    for (long i = 0; i < seeks; i++) {
      long key = key(random.nextLong(count));
      long found = index.ceiling(key - 1);
      if (found != key) {
        throw new RunFailedException("a seek found " + found + " instead of " + key);
      }
    }
  }
}
