package io.extentd.extent.index.llrb;

import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.index.Range;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;

/**
 * The part of a tree that a {@link TypedMap} shows, and the direction in which it shows it.
 * Immutable.
 *
 * @param closure the range with both its ends, within which it may be narrowed
 */
record Slice(Llrb tree, Range range, Range closure, boolean descending) {
  Slice(Llrb tree) {
    this(tree, Range.ALL, Range.ALL, false);
  }

  Slice reversed() {
    return new Slice(tree, range, closure, !descending);
  }

  /** Returns the part from a key onwards, in this slice's direction. */
  Slice from(byte[] key, boolean inclusive) {
    if (descending) {
      return new Slice(
          tree, inclusive ? range.atMost(key) : range.below(key), closure.atMost(key), true);
    }
    return new Slice(
        tree, inclusive ? range.atLeast(key) : range.above(key), closure.atLeast(key), false);
  }

  /** Returns a key that may be stored here, or bound a narrower slice, and refuses any other. */
  byte[] within(byte[] key, boolean inclusive) {
    if (!(inclusive ? range : closure).contains(key)) {
      throw new IllegalArgumentException(
          "key " + Keys.describe(key) + " is outside the map's range " + range);
    }
    return key;
  }

  int compare(byte[] key, byte[] other) {
    return descending ? Keys.compare(other, key) : Keys.compare(key, other);
  }

  Optional<byte[]> get(byte[] key) {
    Optional<Entry> found = range.contains(key) ? tree.get(key) : Optional.empty();
    return found.filter(entry -> !entry.deleted()).map(Entry::value);
  }

  Optional<Entry> first() {
    try (EntryScanner scanner = tree.scanner()) {
      boolean found = descending ? range.seekLast(scanner) : range.seekFirst(scanner);
      while (found && scanner.deleted()) {
        found = descending ? scanner.previous() : scanner.next();
      }
      return found ? Optional.of(scanner.entry()) : Optional.empty();
    }
  }

  long count() {
    if (range.equals(Range.ALL)) {
      return tree.liveLength();
    }
    long count = 0;
    try (EntryScanner scanner = tree.scanner()) {
      for (boolean more = range.seekFirst(scanner); more; more = scanner.next()) {
        count += scanner.deleted() ? 0 : 1;
      }
    }
    return count;
  }

  /** Makes a mutation if its key's value passes a test, atomically, and returns that value. */
  Optional<byte[]> applyIf(Mutation mutation, Predicate<Optional<byte[]>> test) {
    AtomicReference<byte[]> found = new AtomicReference<>();
    tree.applyIf(
        mutation,
        () -> {
          Optional<byte[]> value = get(mutation.key());
          value.ifPresent(found::set);
          return test.test(value);
        });
    return Optional.ofNullable(found.get());
  }
}
