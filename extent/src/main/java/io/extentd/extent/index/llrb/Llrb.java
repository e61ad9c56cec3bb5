package io.extentd.extent.index.llrb;

import io.extentd.extent.index.Codec;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Index;
import io.extentd.extent.index.Mutation;
import io.extentd.extent.index.ReadableIndex;
import io.extentd.extent.memory.ArenaStatistics;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * An index in native memory: a left-leaning red-black tree, in LLRB or MVCC mode (see {@link
 * LlrbOptions}). Thread-safe. Writers take turns, and never wait for a reader.
 *
 * <p>A write that would pass the capacity fails with {@link io.extentd.ErrorCode#LIMIT_EXCEEDED}
 * and changes nothing; a delete always succeeds. The memory goes back to the system once the tree
 * and all its snapshots are closed.
 */
public final class Llrb implements Index {
  private final String id;
  private final LlrbOptions options;
  private final TreeState state;

  private Llrb(String id, LlrbOptions options) {
    this.id = id;
    this.options = options;
    this.state = new TreeState(id, options);
  }

  /** Makes an empty tree, which takes no native memory until it is written. */
  public static Llrb create(String id, LlrbOptions options) {
    return new Llrb(id, options);
  }

  @Override
  public String id() {
    return id;
  }

  @Override
  public long sequence() {
    return state.versions.current().sequence;
  }

  /** Returns the number of entries, with the tombstones. */
  public long length() {
    return state.versions.current().length;
  }

  /** Returns how many of the entries are tombstones. */
  public long tombstones() {
    return state.versions.current().tombstones;
  }

  /** Returns the native memory in use as the last writer left it, or 0 once it is released. */
  public long memoryBytes() {
    return state.memoryBytes();
  }

  @Override
  public EntryScanner scanner() {
    return new TreeScanner(state.versions);
  }

  /**
   * {@inheritDoc} A mutation that fails leaves the earlier ones in place. In LLRB mode, the writing
   * thread must open any snapshot that it needs before its first mutation.
   */
  @Override
  public EntryWriter writer() {
    return new TreeWriter(state, !options.mvcc());
  }

  @Override
  public long apply(List<Mutation> mutations, Runnable check) {
    return writeWhole(
        mutations.size() == 1 && mayClaimFor(mutations.get(0)),
        writer -> {
          check.run();
          mutations.forEach(writer::apply);
        });
  }

  /**
   * Stores entries in bulk, each with the CAS that it has, or with the next if that is 0. The
   * sequence number rises to the highest CAS. Any order will do, but key order is quickest. Readers
   * see the entries all at once; if one fails, those before it stay.
   */
  public void load(Iterator<Entry> entries) {
    try (TreeWriter writer = new TreeWriter(state, !options.mvcc())) {
      entries.forEachRemaining(writer::restore);
    }
  }

  /** Writes every entry of another index over this one's, as new mutations: all of them or none. */
  public void extend(ReadableIndex other) {
    try (Stream<Entry> entries = other.scan()) {
      writeWhole(false, writer -> entries.map(Llrb::mutationOf).forEach(writer::apply));
    }
  }

  /** Returns a tree of its own with this one's options, entries and sequence number. */
  public Llrb clone(String cloneId) {
    Llrb clone = create(cloneId, options.withSequence(0));
    try (TreeScanner source = new TreeScanner(state.versions);
        TreeWriter writer = new TreeWriter(clone.state, true)) {
      for (boolean more = source.seekCeiling(new byte[0], null); more; more = source.next()) {
        writer.restore(source.entry());
      }
      writer.advanceTo(source.version().sequence);
    } catch (RuntimeException e) {
      clone.close();
      throw e;
    }
    return clone;
  }

  /** Picks an entry, which may be a tombstone. Each has the same chance. */
  public Optional<Entry> random(RandomGenerator random) {
    try (TreeScanner scanner = new TreeScanner(state.versions)) {
      long node = RandomNode.pick(scanner.version().root, random);
      return scanner.moveTo(node) ? Optional.of(scanner.entry()) : Optional.empty();
    }
  }

  /**
   * Returns the tree as a typed map, which hides tombstones and takes no nulls. Keys are in the
   * order of their encodings. Its iterators hold no snapshot, and meet the writes made ahead of
   * them.
   */
  public <K, V> ConcurrentNavigableMap<K, V> asMap(Codec<K> keys, Codec<V> values) {
    return new TypedMap<>(new Slice(this), keys, values);
  }

  /**
   * Checks that the keys are in order, that red links lean left and never come two in a row, that
   * every path has the same black height, and that no memory has leaked.
   *
   * @throws io.extentd.ExtentException with {@link io.extentd.ErrorCode#CORRUPT} if not
   */
  public void validate() {
    statistics();
  }

  /** Measures the tree, by a walk over a snapshot that also validates it. */
  public LlrbStatistics statistics() {
    ArenaStatistics arena;
    int oldVersions;
    long copiedNodes;
    Version version;
    state.versions.beginTurn();
    try {
      state.sweep();
      arena = state.arena.statistics();
      oldVersions = state.garbage.oldVersions();
      copiedNodes = state.tree.copiedNodes();
      version = state.versions.hold();
    } finally {
      state.endTurn();
    }
    try {
      return new Survey(id, version).run(oldVersions, copiedNodes, arena);
    } finally {
      state.versions.letGo(version);
    }
  }

  @Override
  public void close() {
    state.versions.close();
  }

  /** As {@link #close}, since a tree stores nothing but its memory. */
  @Override
  public void destroy() {
    close();
  }

  /** Returns the number of entries that are not tombstones. */
  long liveLength() {
    Version version = state.versions.current();
    return version.length - version.tombstones;
  }

  /** Makes a mutation if a condition holds once other writers are held off. */
  void applyIf(Mutation mutation, BooleanSupplier condition) {
    writeWhole(
        mayClaimFor(mutation),
        writer -> {
          if (condition.getAsBoolean()) {
            writer.apply(mutation);
          }
        });
  }

  /** One put has all its memory before it changes a node. Anything more may need to be undone. */
  private boolean mayClaimFor(Mutation only) {
    return !options.mvcc() && only.kind() != Mutation.Kind.DELETE;
  }

  private long writeWhole(boolean mayClaim, Consumer<TreeWriter> mutations) {
    try (TreeWriter writer = new TreeWriter(state, mayClaim)) {
      try {
        mutations.accept(writer);
        return writer.complete();
      } catch (RuntimeException | Error e) {
        writer.undo();
        throw e;
      }
    }
  }

  private static Mutation mutationOf(Entry entry) {
    return entry.deleted()
        ? Mutation.tombstone(entry.key())
        : Mutation.set(entry.key(), entry.value());
  }
}
