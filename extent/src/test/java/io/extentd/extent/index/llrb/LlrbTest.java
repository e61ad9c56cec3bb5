package io.extentd.extent.index.llrb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.extent.index.Codec;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.index.Range;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Random;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LlrbTest {
  private static final byte[] VALUE = new byte[100];

  @AutoClose private final Llrb tree = Llrb.create("tree", LlrbOptions.LLRB);

  @Test
  void anEmptyTreeTakesNoMemoryAndStartsFromItsSequenceNumber() {
    try (Llrb empty = Llrb.create("empty", LlrbOptions.MVCC.withSequence(41))) {
      assertThat(empty.scan().toList()).isEmpty();
      assertThat(empty.random(new Random(1))).isEmpty();
      assertThat(empty.statistics().depthPercentile(50)).isZero();
      assertThat(empty.memoryBytes()).isZero();
      assertThat(empty.set(key(1), VALUE).cas()).isEqualTo(42);
      assertThat(empty.memoryBytes()).isPositive();
    }
  }

  @Test
  void loadKeepsEachCasAndNumbersEntriesThatHaveNone() {
    Entry tombstone = new Entry(key(2), new byte[0], 9, true);
    tree.load(List.of(entry(3, 5), tombstone, entry(1, 0)).iterator());
    assertThat(tree.scan().toList()).containsExactly(entry(1, 10), tombstone, entry(3, 5));
    assertThat(List.of(tree.length(), tree.tombstones(), tree.sequence()))
        .containsExactly(3L, 1L, 10L);
  }

  @Test
  void aCloneIsEqualAndThenIndependent() {
    fill(tree, 100);
    tree.tombstone(key(5));
    tree.delete(key(6));
    List<Entry> entries = tree.scan().toList();
    try (Llrb clone = tree.clone("clone")) {
      assertThat(clone.sequence()).isEqualTo(tree.sequence());
      tree.set(key(7), new byte[1]);
      tree.close();
      clone.validate();
      assertThat(clone.id()).isEqualTo("clone");
      assertThat(clone.scan().toList()).isEqualTo(entries);
    }
  }

  @Test
  void extendWritesAllOfAnotherIndexOrNone() {
    fill(tree, 2);
    tree.tombstone(key(2));
    try (Llrb small = Llrb.create("small", LlrbOptions.LLRB.withCapacityBytes(32 * 1024))) {
      small.set(key(1), new byte[1]);
      small.set(key(9), VALUE);
      small.extend(tree);
      List<Entry> extended = small.scan().toList();
      assertThat(extended)
          .containsExactly(
              entry(0, 3), entry(1, 4), new Entry(key(2), new byte[0], 5, true), entry(9, 2));
      fill(tree, 1_000);
      assertThatThrownBy(() -> small.extend(tree)).hasMessageStartingWith("LIMIT_EXCEEDED");
      assertThat(small.scan().toList()).isEqualTo(extended);
      small.validate();
    }
  }

  @Test
  void aWriterThatFillsTheTreeIsRefusedAtThePutThatDoesNotFit() {
    ByteBuffer value = ByteBuffer.allocate(8 << 20);
    try (Llrb full = Llrb.create("full", LlrbOptions.MVCC.withCapacityBytes(30 << 20))) {
      int accepted = 0;
      try (EntryWriter writer = full.writer()) {
        // Small puts wait in the queue while large ones use up the room.
        for (; accepted < 15; accepted++) {
          writer.set(key(accepted), 8, value, 0, accepted % 4 == 3 ? value.limit() : 1);
        }
        assertThatThrownBy(() -> writer.set(key(15), 8, value, 0, value.limit()))
            .hasMessageStartingWith("LIMIT_EXCEEDED");
      }
      assertThat(full.statistics().entries()).isEqualTo(accepted);
      assertThat(full.memoryBytes()).isLessThanOrEqualTo(30 << 20);
    }
  }

  @Test
  void everyEntryIsAsLikelyToBePicked() {
    Random random = new Random(1);
    random.ints(0, 50).distinct().limit(50).forEach(i -> tree.set(key(i), VALUE));
    int[] picks = new int[50];
    for (int i = 0; i < 50_000; i++) {
      picks[Codec.LONG.decode(tree.random(random).orElseThrow().key()).intValue()]++;
    }
    assertThat(IntStream.of(picks)).allMatch(count -> count > 880 && count < 1_120);
  }

  @Test
  void statisticsGiveTheSizesAndDepths() {
    fill(tree, 1_023);
    tree.tombstone(key(0));
    LlrbStatistics statistics = tree.statistics();
    assertThat(statistics.entries()).isEqualTo(1_023);
    assertThat(statistics.tombstones()).isEqualTo(1);
    assertThat(statistics.keyBytes()).isEqualTo(1_023 * 8);
    assertThat(statistics.valueBytes()).isEqualTo(1_022 * 100);
    assertThat(statistics.blackHeight()).isEqualTo(10);
    assertThat(statistics.entriesByDepth()).startsWith(1L, 2L, 4L).endsWith(512L);
    assertThat(Stream.of(0.05, 25.0, 49.0, 50.0, 100.0).map(statistics::depthPercentile))
        .containsExactly(1, 9, 9, 10, 10);
    assertThat(statistics.arena().allocatedBytes()).isEqualTo(1_023 * 48 + 1_022 * 112 + 16);
  }

  @Test
  void validationFindsEachKindOfDamage() {
    fill(tree, 7);
    assertFinds("leans right", root -> paintRed(root, Node.RIGHT));
    assertFinds("black heights", root -> paintRed(root, Node.LEFT));
    assertFinds(
        "two red links in a row",
        root -> {
          paintRed(root, Node.LEFT);
          paintRed(Node.child(root, Node.LEFT), Node.LEFT);
        });
    assertFinds(
        "out of order",
        root -> {
          long left = Node.link(root, Node.LEFT);
          Node.setLink(root, Node.LEFT, Node.link(root, Node.RIGHT));
          Node.setLink(root, Node.RIGHT, left);
        });
    assertFinds(
        "has 1 entries",
        root -> {
          Node.setLink(root, Node.LEFT, 0);
          Node.setLink(root, Node.RIGHT, 0);
        });
  }

  @Test
  void copiesStayWithinTheirBuffers() {
    ByteBuffer small = ByteBuffer.allocateDirect(10);
    try (EntryWriter writer = tree.writer()) {
      assertOutOfBounds(() -> writer.set(key(1), 8, small, 5, 6));
      assertOutOfBounds(() -> writer.set(key(1), 8, small, 5, -1));
      assertOutOfBounds(() -> writer.set(key(1), 9, small, 0, 1));
      writer.set(key(1), 8, ByteBuffer.wrap(new byte[] {1, 2, 3}).asReadOnlyBuffer(), 1, 2);
    }
    try (EntryScanner scanner = tree.scanner()) {
      assertThatThrownBy(scanner::keyLength).isInstanceOf(NoSuchElementException.class);
      assertThat(Range.ALL.seekFirst(scanner)).isTrue();
      assertThat(scanner.entry()).isEqualTo(new Entry(key(1), new byte[] {2, 3}, 1, false));
      assertThat(scanner.valuePosition()).isEqualTo(EntryScanner.NOT_IN_VALUE_LOG);
      assertOutOfBounds(() -> scanner.copyValue(1, small, 0, 2));
      assertOutOfBounds(() -> scanner.copyValue(0, small, 9, 2));
      assertThatThrownBy(() -> scanner.copyValue(0, small.asReadOnlyBuffer(), 0, 2))
          .isInstanceOf(ReadOnlyBufferException.class);
      assertThatThrownBy(scanner::previous).isInstanceOf(IllegalStateException.class);
    }
  }

  private void assertFinds(String damage, LongConsumer breakRoot) {
    try (Llrb broken = tree.clone("broken");
        TreeScanner scanner = (TreeScanner) broken.scanner()) {
      broken.validate();
      breakRoot.accept(scanner.version().root);
      assertThatThrownBy(broken::validate).hasMessageContainingAll("CORRUPT", "broken", damage);
    }
  }

  private static void paintRed(long node, int side) {
    Node.setLink(node, side, Node.link(node, side) | Node.RED);
  }

  private static void assertOutOfBounds(Runnable call) {
    assertThatThrownBy(call::run).isInstanceOf(IndexOutOfBoundsException.class);
  }

  static void fill(Llrb tree, int count) {
    tree.apply(
        LongStream.range(0, count).mapToObj(i -> Mutation.set(key(i), VALUE)).toList(), () -> {});
  }

  static byte[] key(long number) {
    return Codec.LONG.encode(number);
  }

  private static Entry entry(long number, long cas) {
    return new Entry(key(number), VALUE, cas, false);
  }
}
