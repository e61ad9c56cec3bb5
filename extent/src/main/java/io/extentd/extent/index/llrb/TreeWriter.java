package io.extentd.extent.index.llrb;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.Mutation;
import java.nio.ByteBuffer;
import java.util.Objects;

/** One turn of the writer: a run of mutations that becomes one version. Not thread-safe. */
final class TreeWriter implements EntryWriter {
  private final TreeState state;
  private final Tree tree;
  private final PutQueue puts;
  private final Version base;
  private final boolean mayClaim;
  private boolean begun;
  private boolean claimed;
  private boolean closed;

  /**
   * Waits for the turn.
   *
   * @param mayClaim whether nodes that no reader holds may be changed in place. That is quicker,
   *     but makes new readers wait, and rules out {@link #undo}.
   */
  TreeWriter(TreeState state, boolean mayClaim) {
    this.state = state;
    this.tree = state.tree;
    this.puts = state.puts;
    this.mayClaim = mayClaim;
    this.base = state.versions.beginTurn();
    state.sweep();
  }

  @Override
  public void set(byte[] key, int keyLength, ByteBuffer value, int valueOffset, int valueLength) {
    long now = prepare(key, keyLength) + 1;
    puts.makeRoomFor(valueLength);
    puts.put(key, keyLength, Value.create(state.arena, now, value, valueOffset, valueLength), now);
  }

  @Override
  public void tombstone(byte[] key, int keyLength) {
    long now = prepare(key, keyLength) + 1;
    puts.makeRoomFor(0);
    puts.put(key, keyLength, Value.createTombstone(state.arena, now), now);
  }

  void apply(Mutation mutation) {
    byte[] key = mutation.key();
    switch (mutation.kind()) {
      case SET ->
          set(key, key.length, ByteBuffer.wrap(mutation.value()), 0, mutation.value().length);
      case TOMBSTONE -> tombstone(key, key.length);
      case DELETE -> {
        prepare(key, key.length);
        puts.drain();
        tree.remove(key);
      }
    }
  }

  /** Stores an entry with the CAS that it has, or with the next if it has none. */
  void restore(Entry entry) {
    byte[] key = entry.key();
    long latest = prepare(key, key.length);
    if (entry.cas() < 0) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT, "cannot load " + entry + "; a CAS is never negative");
    }
    long cas = entry.cas() == 0 ? latest + 1 : entry.cas();
    byte[] bytes = entry.value();
    puts.makeRoomFor(bytes.length);
    long value =
        entry.deleted()
            ? Value.createTombstone(state.arena, cas)
            : Value.create(state.arena, cas, ByteBuffer.wrap(bytes), 0, bytes.length);
    puts.put(key, key.length, value, Math.max(cas, Math.max(latest, base.sequence + 1)));
  }

  /** Raises the sequence number to at least a value. */
  void advanceTo(long sequence) {
    begin();
    puts.drain();
    tree.advanceTo(sequence);
  }

  /** Completes the mutations so far, and returns the sequence number of the last. */
  long complete() {
    puts.drain();
    return begun ? tree.sequence() : base.sequence;
  }

  /** Takes back the run's mutations. It must not have restored an entry, or claimed a version. */
  void undo() {
    if (begun && !claimed) {
      begun = false;
      puts.discard();
      tree.discardChanges();
    }
  }

  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      puts.drain();
    } finally {
      endTurn();
    }
  }

  private void endTurn() {
    try {
      if (claimed || complete() > base.sequence) {
        state.publish(base, tree.toVersion(), claimed);
      }
    } finally {
      state.endTurn();
    }
  }

  /** Checks that a key can be written, and returns the latest sequence number. */
  private long prepare(byte[] key, int keyLength) {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the writer is closed; open another");
    }
    state.versions.checkOpen();
    Objects.checkFromToIndex(0, keyLength, key.length);
    Keys.checkLength(keyLength);
    begin();
    return puts.sequence();
  }

  /** The claim waits for the first mutation, so that the owner can read the tree until then. */
  private void begin() {
    if (!begun) {
      begun = true;
      claimed = mayClaim && state.versions.tryClaim();
      tree.begin(base, claimed ? state.garbage.newestSequence() : base.sequence);
    }
  }
}
