package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.index.Range;
import io.extentd.extent.index.bubt.SortedEntries;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Seeded random work, with merges running beside it, checked against a sorted map. */
class BognModelTest extends BognFixture {
  private static final int SEEDS = Integer.getInteger("seeds", 4);
  private static final int STEPS = 300;
  private static final Settings SMALL =
      MERGING
          .with("memory", "32KiB")
          .with("filesize", "4KiB")
          .with("compacttick", "1ms")
          .with("flushratio", 0.25)
          .with("compactwidth", 3)
          .with("bubt.zblocksize", 256)
          .with("bubt.mblocksize", 128)
          .with("bubt.vblocksize", 128);

  private NavigableMap<byte[], Entry> model;
  private final List<byte[][]> discarded = new ArrayList<>();

  /** The states that a crash may return to, by sequence number. */
  private final NavigableMap<Long, NavigableMap<byte[], Entry>> possible = new TreeMap<>();

  private Settings settings;
  private Random random;
  private boolean logs;
  private long sequence;

  static Stream<Settings> variants() {
    return Stream.of(
        Settings.EMPTY,
        Settings.of(Map.of("memstore", "mvcc", "bubt.mmap", false, "bubt.valuelog", true)),
        Settings.of(Map.of("logpath", "/log", "workingset", true, "bubt.diskpaths", "/a,/b")),
        Settings.of(Map.of("logpath", "", "dgm", false, "memory", "512KiB")));
  }

  @ParameterizedTest
  @MethodSource("variants")
  void matchesAMapAcrossReopeningsAndPowerCuts(Settings variant) {
    for (int seed = 0; seed < SEEDS; seed++) {
      random = new Random(seed);
      settings = SMALL.mixIn(variant).with("filterprefix", seed % 4);
      logs = !settings.getString("logpath").equals("none");
      model = SortedEntries.newMap();
      sequence = 0;
      discarded.clear();
      possible.clear();
      possible.put(0L, SortedEntries.newMap());
      open(settings);
      try {
        IntStream.range(0, STEPS).forEach(step -> step());
        cutPower(random);
        recover();
        index.validate();
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError("seed " + seed, e);
      }
      index.destroy();
      assertThat(files("")).isEmpty();
      assertThat(disk.openFiles()).isZero();
    }
  }

  private void step() {
    try {
      int choice = random.nextInt(100);
      if (choice < 60) {
        write();
      } else if (choice < 72) {
        commit();
      } else if (choice < 90) {
        check();
      } else if (choice < 91) {
        discard();
      } else if (choice < 93) {
        reopen();
      } else if (choice < 94) {
        disk = killAndClose();
        recover();
      } else if (disk.hasPower()) {
        disk.cutPowerAfter(random.nextInt(40));
      }
    } catch (ExtentException e) {
      if (disk.hasPower() || e.code() != ErrorCode.IO_ERROR) {
        throw e;
      }
    }
    if (!disk.hasPower()) {
      cutPower(random);
      recover();
    }
  }

  private void write() {
    List<Mutation> mutations = new ArrayList<>();
    boolean direct = random.nextBoolean();
    for (int i = random.nextInt(30); i >= 0; i--) {
      byte[] key = SortedEntries.randomKey(random);
      byte[] value = new byte[random.nextInt(random.nextInt(20) == 0 ? 1500 : 80)];
      random.nextBytes(value);
      if (isLive(key)) {
        mutations.add(
            random.nextInt(4) > 0
                ? Mutation.set(key, value)
                : direct || random.nextBoolean() ? Mutation.tombstone(key) : Mutation.delete(key));
      }
    }
    index.awaitRoom();
    NavigableMap<byte[], Entry> next = new TreeMap<>(model);
    long last = sequence;
    for (Mutation mutation : mutations) {
      next.put(mutation.key(), new Entry(mutation.key(), mutation.value(), ++last, false));
      if (mutation.kind() != Mutation.Kind.SET) {
        next.remove(mutation.key());
      }
    }
    if (logs) {
      possible.put(last, next);
    }
    send(mutations, direct);
    model = next;
    sequence = last;
    assertThat(index.sequence()).isEqualTo(sequence);
    if (logs) {
      possible.headMap(sequence).clear();
    }
  }

  private void send(List<Mutation> mutations, boolean direct) {
    if (!direct) {
      index.apply(mutations, () -> {});
      return;
    }
    try (EntryWriter writer = index.writer()) {
      for (Mutation mutation : mutations) {
        byte[] padded = Arrays.copyOf(mutation.key(), 30);
        if (mutation.kind() == Mutation.Kind.SET) {
          writer.set(
              padded,
              mutation.key().length,
              ByteBuffer.wrap(mutation.value()),
              0,
              mutation.value().length);
        } else {
          writer.tombstone(padded, mutation.key().length);
        }
      }
    }
  }

  private void commit() {
    possible.put(sequence, model);
    CompletableFuture<Void> done = index.commit(bytes(Long.toString(sequence)));
    if (random.nextBoolean()) {
      ExtentException.await(done);
      possible.headMap(sequence).clear();
      assertThat(index.applicationData()).isEqualTo(bytes(Long.toString(sequence)));
    }
  }

  private void discard() {
    byte[] from = SortedEntries.randomKey(random);
    if (from.length > 0 && discarded.size() < 4) {
      byte[] to = Arrays.copyOf(from, from.length + 1);
      to[from.length] = (byte) 0x90;
      discarded.add(new byte[][] {from, to});
      index.discard(from, to);
    }
  }

  private void reopen() {
    index.close();
    if (disk.hasPower()) {
      disk.cutPowerAfter(Long.MAX_VALUE);
      possible.headMap(logs ? sequence : possible.lastKey()).clear();
      recover();
    }
  }

  private SimulatedDisk killAndClose() {
    SimulatedDisk next = disk.kill();
    index.close();
    return next;
  }

  private void recover() {
    open(settings.with("filterprefix", random.nextInt(4)));
    sequence = index.sequence();
    assertThat(possible).containsKey(sequence);
    model = possible.get(sequence);
    possible.keySet().retainAll(Set.of(sequence));
    if (!logs && sequence > 0) {
      assertThat(index.applicationData()).isEqualTo(bytes(Long.toString(sequence)));
    }
    discarded.forEach(range -> index.discard(range[0], range[1]));
    check();
  }

  private void check() {
    NavigableMap<byte[], Entry> shown = SortedEntries.newMap();
    try (EntryScanner scanner = index.scanner()) {
      for (boolean more = Range.ALL.seekFirst(scanner); more; more = scanner.next()) {
        shown.put(scanner.entry().key(), scanner.entry());
      }
      SortedEntries.compare(scanner, new SortedEntries(shown), random, 10);
    }
    // Tombstones and discarded keys go at times that the model cannot know.
    Predicate<Entry> counts = entry -> !entry.deleted() && isLive(entry.key());
    assertThat(shown.values().stream().filter(counts).toList())
        .isEqualTo(model.values().stream().filter(counts).toList());
    for (int i = 0; i < 20; i++) {
      byte[] key = SortedEntries.randomKey(random);
      Optional<Entry> expected = Optional.ofNullable(model.get(key)).filter(counts);
      assertThat(index.get(key).filter(counts)).isEqualTo(expected);
      assertThat(expected.isEmpty() || index.mightContain(key, key.length)).isTrue();
    }
  }

  private boolean isLive(byte[] key) {
    return discarded.stream()
        .noneMatch(range -> Range.ALL.atLeast(range[0]).below(range[1]).contains(key));
  }
}
