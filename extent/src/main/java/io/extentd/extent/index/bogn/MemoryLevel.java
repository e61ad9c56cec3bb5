package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.index.Range;
import io.extentd.extent.index.bubt.KeyFilter;
import io.extentd.extent.index.llrb.Llrb;
import io.extentd.extent.index.llrb.LlrbOptions;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A tree in memory, with a filter of its keys. Thread-safe, but writers must take turns.
 *
 * <p>A key enters the filter before the tree shows it, and never leaves.
 */
final class MemoryLevel implements Run {
  /** About the least that a tree spends on an entry, by which the filter is sized. */
  private static final int ENTRY_BYTES = 96;

  /** About what a leaf spends on an entry, beyond its key and value. */
  private static final int LEAF_OVERHEAD_BYTES = 4;

  private static final int MAX_FILTER_KEYS = 16 << 20;

  /** A scanner holds up writers, so a long walk takes a new one after this many entries. */
  private static final int STRIDE_ENTRIES = 2048;

  private final Llrb tree;
  private final KeyFilter filter;
  private final int filterPrefix;
  private final long fullBytes;
  private final long firstSequence;
  private final AtomicInteger references = new AtomicInteger();
  private long dataBytes;

  private MemoryLevel(BognOptions options, long sequence, long fullBytes) {
    // The budget is kept by back-pressure, since a write that has begun must not fail.
    tree = Llrb.create("bogn", new LlrbOptions(options.mvcc(), Long.MAX_VALUE, sequence));
    filter = new KeyFilter((int) Math.min(fullBytes / ENTRY_BYTES, MAX_FILTER_KEYS));
    filterPrefix = options.filterPrefix();
    this.fullBytes = fullBytes;
    firstSequence = sequence + 1;
  }

  /** Makes a level for the writes that follow a sequence number. Versions keep it open. */
  static MemoryLevel unflushed(BognOptions options, long sequence) {
    return new MemoryLevel(options, sequence, options.unflushedBytes() / 2);
  }

  /** Makes the tree of an index that is all in memory, with what the disk levels hold. */
  static MemoryLevel resident(BognOptions options, @Nullable Catalog catalog) {
    if (catalog == null) {
      return new MemoryLevel(options, 0, options.residentBytes());
    }
    long sequence = catalog.commit().sequence();
    try (EntryScanner source = catalog.acquire().intoScanner()) {
      boolean more = skipTombstones(source, Range.ALL.seekFirst(source));
      // A load takes at least one sequence number, so it has to start below the one it must end at.
      MemoryLevel level =
          new MemoryLevel(options, more ? sequence - 1 : sequence, options.residentBytes());
      try {
        if (more) {
          level.tree.load(level.entriesOf(source, options));
        }
      } catch (RuntimeException e) {
        level.close();
        throw e;
      }
      return level;
    }
  }

  static ExtentException doesNotFit(BognOptions options) {
    return new ExtentException(
        ErrorCode.LIMIT_EXCEEDED,
        "the index fills its %d bytes of memory; delete keys, raise \"memory\", or set \"durable\" and \"dgm\""
            .formatted(options.memoryBytes()));
  }

  long sequence() {
    return tree.sequence();
  }

  KeyFilter filter() {
    return filter;
  }

  boolean isEmpty() {
    return sequence() < firstSequence;
  }

  boolean isFull() {
    return bytes() >= fullBytes;
  }

  /** Returns the memory in use. It may be called after the level is closed. */
  long bytes() {
    return tree.memoryBytes();
  }

  /** Returns about what the level would take on disk, once it is frozen. */
  long dataBytes() {
    long mutations = sequence() - firstSequence + 1;
    return (long) ((double) dataBytes / mutations * tree.length());
  }

  /** Returns about what the keys in [from, end) would take on disk. */
  long bytesBetween(byte[] from, byte[] end) {
    long bytes = 0;
    byte[] next = from;
    while (true) {
      try (EntryScanner entries = tree.scanner()) {
        boolean more = entries.seekCeiling(next, end);
        for (int i = 0; more && i < STRIDE_ENTRIES; i++) {
          bytes += (long) entries.keyLength() + entries.valueLength() + LEAF_OVERHEAD_BYTES;
          more = entries.next();
        }
        if (!more) {
          return bytes;
        }
        next = Arrays.copyOf(entries.key(), entries.keyLength());
      }
    }
  }

  void apply(List<Mutation> mutations) {
    mutations.forEach(each -> note(each.key(), each.key().length, each.value().length));
    tree.apply(mutations, () -> {});
  }

  EntryWriter writer() {
    return new Writer(tree.writer());
  }

  @Override
  public EntryScanner scanner() {
    return tree.scanner();
  }

  @Override
  public boolean mightContain(byte[] prefix, int length, long hash) {
    return filter.mightContain(hash);
  }

  boolean mightContain(byte[] key, int keyLength) {
    return filter.mightContain(hash(key, keyLength));
  }

  BitSet mightContain(List<byte[]> keys) {
    BitSet passed = new BitSet(keys.size());
    for (int i = 0; i < keys.size(); i++) {
      passed.set(i, mightContain(keys.get(i), keys.get(i).length));
    }
    return passed;
  }

  void validate() {
    tree.validate();
  }

  void retain() {
    references.incrementAndGet();
  }

  void release() {
    if (references.decrementAndGet() == 0) {
      close();
    }
  }

  void close() {
    tree.close();
  }

  private long hash(byte[] key, int keyLength) {
    return KeyFilter.hash(key, KeyFilter.prefixLength(keyLength, filterPrefix));
  }

  private void note(byte[] key, int keyLength, int valueLength) {
    filter.add(hash(key, keyLength));
    count(keyLength, valueLength);
  }

  private void count(int keyLength, int valueLength) {
    dataBytes += (long) keyLength + valueLength + LEAF_OVERHEAD_BYTES;
  }

  /** Returns the scanner's current entry and the live ones after it, while they fit. */
  private Iterator<Entry> entriesOf(EntryScanner source, BognOptions options) {
    return Stream.iterate(
            Optional.of(source.entry()),
            Optional::isPresent,
            last ->
                skipTombstones(source, source.next())
                    ? Optional.of(source.entry())
                    : Optional.empty())
        .map(entry -> admit(entry.orElseThrow(), options))
        .iterator();
  }

  private Entry admit(Entry entry, BognOptions options) {
    note(entry.key(), entry.key().length, entry.value().length);
    if (dataBytes > options.memoryBytes()) {
      throw doesNotFit(options);
    }
    return entry;
  }

  private static boolean skipTombstones(EntryScanner source, boolean atEntry) {
    boolean more = atEntry;
    while (more && source.deleted()) {
      more = source.next();
    }
    return more;
  }

  /** Adds keys to the filter a few at a time, so that their cache misses overlap. */
  private final class Writer implements EntryWriter {
    private static final int HELD_HASHES = 32;

    private final EntryWriter entries;
    private final long[] hashes = new long[HELD_HASHES];
    private int held;

    Writer(EntryWriter entries) {
      this.entries = entries;
    }

    @Override
    public void set(byte[] key, int keyLength, ByteBuffer value, int offset, int length) {
      hold(key, keyLength, length);
      entries.set(key, keyLength, value, offset, length);
    }

    @Override
    public void tombstone(byte[] key, int keyLength) {
      hold(key, keyLength, 0);
      entries.tombstone(key, keyLength);
    }

    @Override
    public void close() {
      addHeld();
      entries.close();
    }

    private void hold(byte[] key, int keyLength, int valueLength) {
      hashes[held] = hash(key, keyLength);
      count(keyLength, valueLength);
      if (++held == HELD_HASHES) {
        addHeld();
      }
    }

    private void addHeld() {
      for (int i = 0; i < held; i++) {
        filter.add(hashes[i]);
      }
      held = 0;
    }
  }
}
