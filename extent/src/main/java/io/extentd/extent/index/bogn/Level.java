package io.extentd.extent.index.bogn;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.bubt.Bubt;
import io.extentd.extent.index.bubt.BubtSummary;
import io.extentd.extent.io.Failures;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;

/**
 * A level on disk: tables with ranges that do not overlap, in key order. Immutable.
 *
 * <p>A level holds what remains of the mutations up to its sequence number, down to that of the
 * next older level. The number thus orders the levels, and names one as its tables change.
 */
final class Level implements Run {
  private final long sequence;
  private final Instant written;
  private final byte[] applicationData;
  private final List<Table> tables;
  private final byte[][] lastKeys;
  private final int filterPrefix;
  private final long bytes;

  Level(
      long sequence,
      Instant written,
      byte[] applicationData,
      List<Table> tables,
      int filterPrefix) {
    this.sequence = sequence;
    this.written = written;
    this.applicationData = applicationData;
    this.tables = List.copyOf(tables);
    this.filterPrefix = filterPrefix;
    lastKeys = tables.stream().map(Table::lastKey).toArray(byte[][]::new);
    bytes = sum(BubtSummary::bytes);
  }

  long sequence() {
    return sequence;
  }

  Instant written() {
    return written;
  }

  byte[] applicationData() {
    return applicationData;
  }

  List<Table> tables() {
    return tables;
  }

  Table table(int index) {
    return tables.get(index);
  }

  int size() {
    return lastKeys.length;
  }

  long bytes() {
    return bytes;
  }

  long sum(ToLongFunction<BubtSummary> figure) {
    return tables.stream().map(Table::summary).mapToLong(figure).sum();
  }

  boolean damaged() {
    return tables.stream().anyMatch(Table::damaged);
  }

  Level withTables(List<Table> others) {
    return new Level(sequence, written, applicationData, others, filterPrefix);
  }

  Level withApplicationData(byte[] other) {
    return new Level(sequence, written, other, tables, filterPrefix);
  }

  /** Returns the index of the first table that reaches a key, or {@link #size} if none does. */
  int firstEndingAtOrAbove(byte[] key, int keyLength) {
    return SortedKeys.ceiling(lastKeys, key, keyLength);
  }

  /** Checks each table, and that it is in its place, given the next older level's number. */
  void validate(long olderSequence) {
    for (int i = 0; i < tables.size(); i++) {
      Table table = tables.get(i);
      table.tree().validate();
      if (i > 0 && Keys.compare(table.firstKey(), lastKeys[i - 1]) <= 0) {
        throw Failures.corrupt(table.path(), "its keys overlap those of the table before it");
      }
      if (table.summary().sequence() > sequence || table.summary().sequence() <= olderSequence) {
        throw Failures.corrupt(table.path(), "its sequence numbers belong to another level");
      }
    }
  }

  @Override
  public EntryScanner scanner() {
    return new LevelScanner(this);
  }

  @Override
  public boolean mightContain(byte[] prefix, int length, long hash) {
    // The keys with a prefix may span tables, but the lowest of them is in this one.
    int index = firstEndingAtOrAbove(prefix, length);
    if (index == lastKeys.length) {
      return false;
    }
    Table table = tables.get(index);
    byte[] first = table.firstKey();
    if (Arrays.compareUnsigned(first, 0, Math.min(first.length, length), prefix, 0, length) > 0) {
      return false;
    }
    Bubt tree = table.tree();
    return tree.filterPrefix() != filterPrefix || tree.mightContain(prefix, length, hash);
  }
}
