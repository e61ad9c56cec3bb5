package io.extentd.extent.index;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What every {@link Index} promises of single reads and writes. An implementation's test extends
 * {@link TransactionContract}, which adds the rest.
 */
public abstract class IndexContract {
  protected Index index;

  /** Makes an empty index with the id "test". */
  protected abstract Index newIndex(Path dir) throws Exception;

  @BeforeEach
  void openIndex(@TempDir Path dir) throws Exception {
    index = newIndex(dir);
  }

  @AfterEach
  void closeIndex() {
    index.close();
  }

  @Test
  void setGivesTheOldValueAndTheSequenceNumberAsCas() {
    Change first = set("k", "one");
    Change second = set("k", "two");
    assertThat(index.id()).isEqualTo("test");
    assertThat(first.oldValue()).isEmpty();
    assertThat(second.oldValue()).contains(bytes("one"));
    assertThat(second.cas()).isEqualTo(first.cas() + 1).isEqualTo(index.sequence());
    assertThat(index.get(bytes("k")))
        .contains(new Entry(bytes("k"), bytes("two"), second.cas(), false));
    assertThat(index.get(bytes("other"))).isEmpty();
  }

  @Test
  void setWithAnotherCasChangesNothing() {
    assertThatThrownBy(() -> index.setCas(bytes("k"), bytes("no"), 5))
        .isInstanceOf(InvalidCasException.class);
    long cas = index.setCas(bytes("k"), bytes("one"), 0).cas();
    for (long wrong : new long[] {0, cas + 1}) {
      assertThatThrownBy(() -> index.setCas(bytes("k"), bytes("no"), wrong))
          .isInstanceOf(InvalidCasException.class)
          .hasMessageContaining("\"k\" has CAS " + cas);
    }
    assertThat(index.sequence()).isEqualTo(cas);
    assertThat(index.setCas(bytes("k"), bytes("two"), cas).oldValue()).contains(bytes("one"));
  }

  @Test
  void aTombstoneIsLeftEvenAtAnAbsentKeyAndCountsAsAbsent() {
    long cas = index.tombstone(bytes("k")).cas();
    assertThat(index.get(bytes("k"))).contains(new Entry(bytes("k"), new byte[0], cas, true));
    assertThat(index.scan().toList()).singleElement().matches(Entry::deleted);
    assertThat(index.setCas(bytes("k"), bytes("back"), 0).oldValue()).isEmpty();
  }

  @Test
  void deleteGivesTheOldValue() {
    set("k", "one");
    assertThat(index.delete(bytes("k")).oldValue()).contains(bytes("one"));
    assertThat(index.delete(bytes("k")).oldValue()).isEmpty();
    assertThat(live(index.scan())).isEmpty();
  }

  @Test
  void rangesTakeInclusiveExclusiveAndOpenBoundsInBothDirections() {
    Stream.of("c", "a", "d", "b", "bb").forEach(key -> set(key, ""));
    byte[] b = bytes("b");
    byte[] d = bytes("d");
    assertThat(live(index.scan(Range.ALL.atLeast(b).below(d)))).isEqualTo("b= bb= c=");
    assertThat(live(index.scan(Range.ALL.above(b).atMost(d)))).isEqualTo("bb= c= d=");
    assertThat(live(index.scan(Range.prefix(b)))).isEqualTo("b= bb=");
    assertThat(live(index.scanReverse(Range.ALL))).isEqualTo("d= c= bb= b= a=");
    assertThat(live(index.scanReverse(Range.ALL.atLeast(b).below(d)))).isEqualTo("c= bb= b=");
    assertThat(live(index.scanReverse(Range.ALL.above(b).atMost(d)))).isEqualTo("d= c= bb=");
    assertThat(live(index.scan(Range.ALL.above(d).below(b)))).isEmpty();
    assertThat(live(index.scanReverse(Range.ALL.above(d).below(b)))).isEmpty();
  }

  @Test
  void aScanSeesTheIndexAsItWasAtTheStart() {
    set("a", "1");
    set("b", "1");
    Stream<Entry> scan = index.scan();
    set("a", "2");
    index.delete(bytes("b"));
    set("c", "2");
    assertThat(live(scan)).isEqualTo("a=1 b=1");
  }

  @Test
  void aWriterTakesPartsOfBuffersAndAScannerGivesParts() {
    ByteBuffer direct = ByteBuffer.allocateDirect(8).put(bytes("..value."));
    try (EntryWriter writer = index.writer()) {
      writer.set(bytes("a-"), 1, direct, 2, 5);
      writer.set(bytes("b-"), 1, ByteBuffer.wrap(bytes("..heap")).slice(1, 5), 1, 4);
      writer.tombstone(bytes("c-"), 1);
    }
    assertThat(live(index.scan())).isEqualTo("a=value b=heap");
    try (EntryScanner scanner = index.scanner()) {
      assertThat(scanner.seekCeiling(bytes(""), bytes("b"))).isTrue();
      assertThat(scanner.valueLength()).isEqualTo(5);
      ByteBuffer target = ByteBuffer.wrap(bytes("_____"));
      scanner.copyValue(1, target, 1, 3);
      assertThat(target).isEqualTo(ByteBuffer.wrap(bytes("_alu_")));
      assertThat(scanner.next()).isFalse();
    }
  }

  @Test
  void holdsKeysAndValuesFromEmptyToLarge() {
    byte[] longest = new byte[Keys.MAX_LENGTH];
    byte[] large = new byte[9 << 20];
    new Random(1).nextBytes(large);
    index.set(new byte[0], new byte[0]);
    long cas = index.set(longest, large).cas();
    assertRefused(ErrorCode.TOO_LARGE, () -> index.set(Keys.successor(longest), large));
    assertThat(index.get(new byte[0]).orElseThrow().deleted()).isFalse();
    assertThat(index.get(longest)).contains(new Entry(longest, large, cas, false));
  }

  @Test
  void aCheckThatThrowsStopsEveryMutation() {
    List<Mutation> both =
        List.of(Mutation.set(bytes("a"), bytes("1")), Mutation.tombstone(bytes("b")));
    long before = index.sequence();
    assertThatThrownBy(() -> index.apply(both, () -> index.get(bytes("a")).orElseThrow()))
        .isInstanceOf(NoSuchElementException.class);
    assertThat(index.scan().toList()).isEmpty();
    assertThat(index.apply(both, () -> {})).isEqualTo(before + 2);
  }

  @Test
  void useAfterCloseIsRefused() {
    set("k", "v");
    EntryScanner scanner = index.scanner();
    scanner.seekCeiling(bytes("k"), null);
    scanner.close();
    scanner.close();
    EntryWriter writer = index.writer();
    writer.close();
    assertRefused(ErrorCode.CLOSED, () -> writer.tombstone(bytes("k"), 1));
    index.close();
    assertRefused(ErrorCode.CLOSED, () -> scanner.seekCeiling(bytes("k"), null));
    assertRefused(ErrorCode.CLOSED, scanner::next);
    assertRefused(ErrorCode.CLOSED, () -> scanner.copyValue(0, ByteBuffer.allocate(1), 0, 1));
    assertRefused(ErrorCode.CLOSED, () -> index.get(bytes("k")));
    assertRefused(ErrorCode.CLOSED, () -> set("k", "v"));
    assertRefused(ErrorCode.CLOSED, index::writer);
    assertRefused(ErrorCode.CLOSED, () -> index.begin(1));
  }

  @Test
  void aSnapshotOutlivesItsIndex() {
    set("k", "v");
    Stream<Entry> scan = index.scan();
    index.destroy();
    assertThat(live(scan)).isEqualTo("k=v");
  }

  protected Change set(String key, String value) {
    return index.set(bytes(key), bytes(value));
  }

  /** Shows the entries that are not tombstones, as in "a=1 b=2". */
  protected static String live(Stream<Entry> entries) {
    return String.join(
        " ",
        entries
            .filter(entry -> !entry.deleted())
            .map(entry -> new String(entry.key(), UTF_8) + "=" + new String(entry.value(), UTF_8))
            .toList());
  }

  protected static String live(Optional<Entry> entry) {
    return live(entry.stream());
  }

  protected static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  protected static void assertRefused(ErrorCode code, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(ExtentException.class, e -> assertThat(e.code()).isEqualTo(code));
  }
}
