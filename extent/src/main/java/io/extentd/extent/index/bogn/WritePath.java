package io.extentd.extent.index.bogn;

import static java.util.Objects.requireNonNull;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.Mutation;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes one write at a time to the log, to the level that will be flushed, and to the resident tree
 * of an index that is all in memory. Each gets the same mutations, so they agree on the sequence
 * numbers. Thread-safe.
 */
final class WritePath {
  // Not a lock, because a writer may be closed by another thread than opened it.
  private final Semaphore turn = new Semaphore(1);

  private final @Nullable MemoryLevel resident;
  private final @Nullable Persistence persistence;
  private final boolean logs;
  private volatile @Nullable Thread owner;
  private boolean closed;

  WritePath(@Nullable MemoryLevel resident, @Nullable Persistence persistence, boolean logs) {
    this.resident = resident;
    this.persistence = persistence;
    this.logs = logs;
  }

  long sequence() {
    return resident != null
        ? resident.sequence()
        : requireNonNull(persistence).unflushed().sequence();
  }

  /** Asks for the mutations once other writers are held off, and returns the last one's number. */
  long apply(Supplier<List<Mutation>> mutations) {
    enter();
    try {
      write(mutations.get(), true);
      return sequence();
    } finally {
      leave();
    }
  }

  /** Applies a write from the log, before the index is in use. */
  void replay(List<Mutation> mutations) {
    write(mutations, false);
  }

  EntryWriter writer() {
    enter();
    return logs ? new CollectingWriter() : new DirectWriter();
  }

  /** Waits for the write that is under way, and refuses later ones. */
  void close() {
    turn.acquireUninterruptibly();
    closed = true;
    turn.release();
  }

  void requireNoOpenWriter() {
    if (Thread.currentThread().equals(owner)) {
      throw new ExtentException(
          ErrorCode.UNSUPPORTED, "this thread is writing and would wait for itself; finish first");
    }
  }

  private void enter() {
    requireNoOpenWriter();
    turn.acquireUninterruptibly();
    if (closed) {
      turn.release();
      throw Bogn.closedError();
    }
    owner = Thread.currentThread();
  }

  private void leave() {
    owner = null;
    turn.release();
  }

  private void write(List<Mutation> mutations, boolean toLog) {
    if (mutations.isEmpty()) {
      return;
    }
    if (persistence == null) {
      requireNonNull(resident).apply(mutations);
      return;
    }
    try {
      MemoryLevel active = persistence.unflushed().beginWrite();
      if (toLog) {
        persistence.log(mutations);
      }
      try {
        active.apply(withTombstones(mutations, persistence.catalog()));
        if (resident != null) {
          resident.apply(mutations);
        }
      } catch (RuntimeException | Error e) {
        // The log and the trees no longer agree.
        throw persistence.health().stop(e);
      }
    } finally {
      persistence.unflushed().endWrite();
    }
  }

  /** Turns into a tombstone each delete of a key that a level beneath the newest may hold. */
  private static List<Mutation> withTombstones(List<Mutation> mutations, Catalog catalog) {
    if (mutations.stream().noneMatch(mutation -> mutation.kind() == Mutation.Kind.DELETE)) {
      return mutations;
    }
    try (Version version = catalog.acquire()) {
      int beneath = version.memory().size() - 1 + version.levels().size();
      return mutations.stream()
          .map(
              mutation ->
                  mutation.kind() == Mutation.Kind.DELETE
                          && version.oldestMightContain(
                              beneath, mutation.key(), mutation.key().length)
                      ? Mutation.tombstone(mutation.key())
                      : mutation)
          .toList();
    }
  }

  private static ExtentException writerClosed() {
    return new ExtentException(ErrorCode.CLOSED, "the writer is closed; open another");
  }

  /** Keeps its mutations until it closes, so that none is seen before the log has them all. */
  private final class CollectingWriter implements EntryWriter {
    private final List<Mutation> mutations = new ArrayList<>();
    private boolean ended;

    @Override
    public void set(byte[] key, int keyLength, ByteBuffer value, int valueOffset, int valueLength) {
      byte[] copy = new byte[valueLength];
      value.get(valueOffset, copy);
      add(Mutation.set(Arrays.copyOfRange(key, 0, keyLength), copy));
    }

    @Override
    public void tombstone(byte[] key, int keyLength) {
      add(Mutation.tombstone(Arrays.copyOf(key, keyLength)));
    }

    @Override
    public void close() {
      if (!ended) {
        ended = true;
        try {
          requireNonNull(persistence).health().requireUnfailed();
          write(mutations, true);
        } finally {
          leave();
        }
      }
    }

    private void add(Mutation mutation) {
      if (ended) {
        throw writerClosed();
      }
      mutations.add(mutation);
    }
  }

  /** Writes straight to the trees, which it opens on first use. */
  private final class DirectWriter implements EntryWriter {
    private final List<EntryWriter> trees = new ArrayList<>(2);
    private boolean ended;

    @Override
    public void set(byte[] key, int keyLength, ByteBuffer value, int valueOffset, int valueLength) {
      open();
      for (int i = 0; i < trees.size(); i++) {
        trees.get(i).set(key, keyLength, value, valueOffset, valueLength);
      }
    }

    @Override
    public void tombstone(byte[] key, int keyLength) {
      open();
      for (int i = 0; i < trees.size(); i++) {
        trees.get(i).tombstone(key, keyLength);
      }
    }

    @Override
    public void close() {
      if (!ended) {
        ended = true;
        try {
          trees.forEach(EntryWriter::close);
          if (persistence != null) {
            persistence.unflushed().endWrite();
          }
        } finally {
          leave();
        }
      }
    }

    private void open() {
      if (ended) {
        throw writerClosed();
      }
      if (trees.isEmpty()) {
        if (persistence != null) {
          trees.add(persistence.unflushed().beginWrite().writer());
        }
        if (resident != null) {
          trees.add(resident.writer());
        }
      }
    }
  }
}
