package io.extentd.extent.index.llrb;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.index.Range;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Seeded operations on small trees, checked after every step against a sorted map. */
class LlrbModelTest {
  private record Snapshot(EntryScanner scanner, List<Entry> entries) {}

  private final List<Snapshot> snapshots = new ArrayList<>();
  private final NavigableMap<byte[], Entry> model = new TreeMap<>(Keys::compare);
  private long sequence;
  private int refusals;
  private Random random;
  private List<byte[]> keys;
  private Llrb tree;

  @ParameterizedTest(name = "mvcc {0}, {1} keys, capacity {2}, seed {3}")
  @CsvSource({
    "false, 6, 1000000000, 1",
    "true, 6, 1000000000, 2",
    "false, 40, 1000000000, 3",
    "true, 40, 1000000000, 4",
    "false, 300, 1000000000, 5",
    "true, 300, 1000000000, 6",
    "false, 300, 36864, 7",
    "true, 300, 36864, 8"
  })
  void agreesWithASortedMap(boolean mvcc, int keyCount, long capacityBytes, long seed) {
    random = new Random(seed);
    keys = Stream.generate(this::awkwardKey).limit(keyCount).toList();
    tree = Llrb.create("model", new LlrbOptions(mvcc, capacityBytes, 0));
    for (int step = 0; step < 2_500; step++) {
      takeStep();
      tree.validate();
      assertEquals(model.size(), tree.length());
      assertEquals(sequence, tree.sequence());
    }
    assertEquals(capacityBytes < 100_000, refusals > 0, "whether the tree was ever full");
    while (!snapshots.isEmpty()) {
      closeSnapshot();
    }
    assertEquals(List.copyOf(model.values()), tree.scan().toList());
    keys.forEach(tree::delete);
    assertEquals(0, tree.statistics().arena().allocatedBytes());
    tree.close();
    assertEquals(0, tree.memoryBytes());
  }

  private void takeStep() {
    switch (random.nextInt(12)) {
      case 0, 1, 2, 3 -> applyWhole(1);
      case 4 -> applyWhole(random.nextInt(12));
      case 5 -> writeRun();
      case 6 -> loadOldEntry();
      case 7 -> openSnapshot();
      case 8 -> closeSnapshot();
      case 9 -> checkRange();
      default -> {
        byte[] key = anyKey();
        assertEquals(Optional.ofNullable(model.get(key)), tree.get(key));
      }
    }
  }

  private void applyWhole(int count) {
    List<Mutation> mutations = Stream.generate(this::anyMutation).limit(count).toList();
    if (fits(() -> tree.apply(mutations, () -> {}))) {
      mutations.forEach(this::applyToModel);
    }
  }

  private void writeRun() {
    try (EntryWriter writer = tree.writer()) {
      for (int i = random.nextInt(24); i > 0; i--) {
        Mutation set = Mutation.set(anyKey(), anyValue());
        byte[] padded = Arrays.copyOf(set.key(), set.key().length + 9);
        Arrays.fill(padded, set.key().length, padded.length, (byte) 7);
        ByteBuffer value = ByteBuffer.wrap(set.value());
        if (fits(() -> writer.set(padded, set.key().length, value, 0, value.limit()))) {
          applyToModel(set);
        }
      }
    }
  }

  private void loadOldEntry() {
    Entry entry = new Entry(anyKey(), anyValue(), 1 + random.nextLong(sequence + 3), false);
    if (fits(() -> tree.load(List.of(entry).iterator()))) {
      model.put(entry.key(), entry);
      sequence = Math.max(sequence + 1, entry.cas());
    }
  }

  private boolean fits(Runnable write) {
    try {
      write.run();
      return true;
    } catch (ExtentException e) {
      assertEquals(ErrorCode.LIMIT_EXCEEDED, e.code(), e.getMessage());
      refusals++;
      return false;
    }
  }

  private void applyToModel(Mutation mutation) {
    sequence++;
    if (mutation.kind() == Mutation.Kind.DELETE) {
      model.remove(mutation.key());
    } else {
      boolean deleted = mutation.kind() == Mutation.Kind.TOMBSTONE;
      model.put(mutation.key(), new Entry(mutation.key(), mutation.value(), sequence, deleted));
    }
  }

  private void openSnapshot() {
    if (snapshots.size() < 5) {
      snapshots.add(new Snapshot(tree.scanner(), List.copyOf(model.values())));
    }
  }

  private void closeSnapshot() {
    if (snapshots.isEmpty()) {
      return;
    }
    Snapshot snapshot = snapshots.remove(random.nextInt(snapshots.size()));
    List<Entry> seen = new ArrayList<>();
    try (EntryScanner scanner = snapshot.scanner()) {
      for (boolean more = Range.ALL.seekFirst(scanner); more; more = scanner.next()) {
        seen.add(scanner.entry());
      }
    }
    assertEquals(snapshot.entries(), seen);
  }

  private void checkRange() {
    Range low =
        List.of(Range.ALL, Range.ALL.atLeast(anyKey()), Range.ALL.above(anyKey()))
            .get(random.nextInt(3));
    Range range = List.of(low, low.atMost(anyKey()), low.below(anyKey())).get(random.nextInt(3));
    assertEquals(within(range, model), tree.scan(range).toList());
    assertEquals(within(range, model.descendingMap()), tree.scanReverse(range).toList());
  }

  private static List<Entry> within(Range range, NavigableMap<byte[], Entry> entries) {
    return entries.values().stream().filter(entry -> range.contains(entry.key())).toList();
  }

  private Mutation anyMutation() {
    return switch (random.nextInt(6)) {
      case 0 -> Mutation.tombstone(anyKey());
      case 1, 2, 3 -> Mutation.delete(anyKey());
      default -> Mutation.set(anyKey(), anyValue());
    };
  }

  private byte[] anyKey() {
    return keys.get(random.nextInt(keys.size()));
  }

  private byte[] anyValue() {
    byte[] value = new byte[random.nextInt(3) * 30];
    random.nextBytes(value);
    return value;
  }

  /** Returns mostly zeros, so that keys differ in any word, in the sign bit, or only in length. */
  private byte[] awkwardKey() {
    byte[] key = new byte[random.nextInt(34)];
    for (int i = random.nextInt(3); i > 0 && key.length > 0; i--) {
      key[random.nextInt(key.length)] = new byte[] {1, 127, -128, -1}[random.nextInt(4)];
    }
    return key;
  }
}
