package io.extentd.extent.index.bogn;

import io.extentd.ExtentException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The memory levels of a durable index, and the commit that waits for them. It freezes a level only
 * between writes, so each write is flushed whole. Thread-safe.
 */
final class Unflushed {
  /** What to flush, newest first, and the commit that this completes. */
  record Work(List<MemoryLevel> levels, @Nullable Commit commit, CompletableFuture<Void> done) {}

  private final Parts parts;
  private final @Nullable WriteLog log;
  private final Runnable onWork;
  private final Deque<MemoryLevel> frozen = new ArrayDeque<>();
  private @Nullable MemoryLevel active;
  private boolean writing;
  private long sequence;
  private byte[] applicationData;

  // Commits that wait are served as one, by the latest of them.
  private @Nullable Commit commit;
  private CompletableFuture<Void> committed = new CompletableFuture<>();

  /** Set while a commit waits for the end of a write. */
  private @Nullable CompletableFuture<Void> deferred;

  private @Nullable ExtentException stopped;

  Unflushed(Parts parts, @Nullable WriteLog log, Runnable onWork) {
    this.parts = parts;
    this.log = log;
    this.onWork = onWork;
    sequence = parts.catalog().commit().sequence();
    applicationData = parts.catalog().commit().applicationData();
  }

  synchronized long sequence() {
    return sequence;
  }

  synchronized boolean hasFrozen() {
    return !frozen.isEmpty();
  }

  /** Returns the level to write to, which stays unfrozen until {@link #endWrite}. */
  synchronized MemoryLevel beginWrite() {
    writing = true;
    if (active == null) {
      MemoryLevel created = MemoryLevel.unflushed(parts.options(), sequence);
      parts.catalog().addMemory(created);
      active = created;
    }
    return active;
  }

  synchronized void endWrite() {
    writing = false;
    if (active != null) {
      sequence = active.sequence();
    }
    boolean full = (active != null && active.isFull()) || (log != null && log.isFull());
    CompletableFuture<Void> waiting = deferred;
    deferred = null;
    // With a log there is no going back to a commit, and only a commit lets the log shrink.
    if (waiting != null || (full && log != null)) {
      CompletableFuture<Void> done = requestCommit();
      if (waiting != null) {
        forward(done, waiting);
      }
    } else if (full) {
      freeze();
      onWork.run();
    }
  }

  /** Asks for a commit, with new application data or else with the latest. */
  synchronized CompletableFuture<Void> commit(byte @Nullable [] data) {
    if (stopped != null) {
      return CompletableFuture.failedFuture(stopped);
    }
    if (data != null) {
      applicationData = data;
    }
    if (writing && deferred == null) {
      deferred = new CompletableFuture<>();
    }
    return deferred != null ? deferred : requestCommit();
  }

  /** Returns the next flush, if there is one. Its levels stay until {@link #finish}. */
  synchronized Optional<Work> take() {
    Commit next = commit;
    if (next == null && frozen.isEmpty()) {
      return Optional.empty();
    }
    long upTo = next == null ? Long.MAX_VALUE : next.sequence();
    Work work =
        new Work(
            frozen.stream().filter(level -> level.sequence() <= upTo).toList(), next, committed);
    commit = null;
    committed = new CompletableFuture<>();
    return Optional.of(work);
  }

  synchronized void finish(Work work) {
    frozen.removeAll(work.levels);
  }

  /** Has a flush that failed be tried again, with its commit unless a later one waits. */
  synchronized void retry(Work work) {
    if (commit == null) {
      commit = work.commit;
    }
  }

  /** Fails the commits that wait, and all later ones. */
  void stop(ExtentException reason) {
    List<CompletableFuture<Void>> waiting;
    synchronized (this) {
      stopped = reason;
      waiting = deferred == null ? List.of(committed) : List.of(committed, deferred);
    }
    waiting.forEach(future -> future.completeExceptionally(reason));
  }

  private CompletableFuture<Void> requestCommit() {
    freeze();
    commit = new Commit(sequence, applicationData);
    onWork.run();
    return committed;
  }

  private void freeze() {
    if (active != null && (!active.isEmpty() || active.isFull())) {
      frozen.addFirst(active);
      active = null;
    }
    if (log != null) {
      log.endFile();
    }
  }

  /** Ends one future as another does. Unlike {@code copy}, it does not wrap a failure. */
  static void forward(CompletableFuture<Void> from, CompletableFuture<Void> to) {
    from.whenComplete(
        (ignored, failure) -> {
          if (failure == null) {
            to.complete(null);
          } else {
            to.completeExceptionally(failure);
          }
        });
  }
}
