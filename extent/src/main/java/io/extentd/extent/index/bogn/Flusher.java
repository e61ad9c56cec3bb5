package io.extentd.extent.index.bogn;

import io.extentd.ExtentException;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The thread that flushes memory levels and completes commits. Thread-safe. */
final class Flusher {
  private static final long FIRST_RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(10);
  private static final long LONGEST_RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Parts parts;
  private final @Nullable WriteLog log;
  private final @Nullable WorkingSet workingSet;
  private final Worker worker = new Worker("bogn-flush", this::run);
  private final Unflushed unflushed;
  private final AtomicLong flushCount = new AtomicLong();
  private final AtomicLong flushedBytes = new AtomicLong();
  private volatile long lastFlushNanos;
  private Instant lastCommit;
  private long retryNanos;

  Flusher(Parts parts, @Nullable WriteLog log, @Nullable WorkingSet workingSet) {
    this.parts = parts;
    this.log = log;
    this.workingSet = workingSet;
    unflushed = new Unflushed(parts, log, worker::wake);
    lastCommit = parts.clock().instant();
    lastFlushNanos = System.nanoTime() - Worker.nanos(parts.options().compactTick());
  }

  Unflushed unflushed() {
    return unflushed;
  }

  void start() {
    worker.start();
  }

  /** Returns whether a whole tick has gone by without a flush. */
  boolean isQuiet() {
    long sinceNanos = System.nanoTime() - lastFlushNanos;
    return !unflushed.hasFrozen() && sinceNanos >= Worker.nanos(parts.options().compactTick());
  }

  long flushCount() {
    return flushCount.get();
  }

  long flushedBytes() {
    return flushedBytes.get();
  }

  boolean isCurrentThread() {
    return worker.isCurrentThread();
  }

  /** Waits for the thread, which ends once the index is closing and no commit waits. */
  void join() {
    worker.join();
  }

  private void run() {
    Health health = parts.health();
    while (health.finalFailure() == null) {
      boolean closing = health.closing();
      commitIfDue();
      Optional<Unflushed.Work> work = unflushed.take();
      boolean flushed = work.isPresent() && flush(work.get());
      if (closing) {
        break;
      } else if (!flushed) {
        worker.pause(work.isPresent() ? retryNanos : idleNanos());
      }
    }
    unflushed.stop(Objects.requireNonNullElseGet(health.finalFailure(), Bogn::closedError));
  }

  private boolean flush(Unflushed.Work work) {
    try {
      flushedBytes.addAndGet(new Flush(parts, work.levels(), work.commit(), workingSet).run());
    } catch (RuntimeException | Error e) {
      fail(work, parts.health().assess(e));
      return false;
    }
    if (!work.levels().isEmpty()) {
      flushCount.incrementAndGet();
      lastFlushNanos = System.nanoTime();
    }
    unflushed.finish(work);
    if (work.commit() != null) {
      lastCommit = parts.clock().instant();
      if (log != null) {
        log.removeUpTo(work.commit().sequence());
      }
    }
    if (retryNanos > 0) {
      Logs.FLUSH.info("Flushing {} works again", parts.directory());
      retryNanos = 0;
    }
    parts.health().flushed(null);
    work.done().complete(null);
    return true;
  }

  private void fail(Unflushed.Work work, ExtentException failure) {
    if (parts.health().finalFailure() == null) {
      parts.storage().folders().removeObsolete();
      if (retryNanos == 0 && !parts.health().closing()) {
        Logs.FLUSH.warn(
            "Cannot flush {}, and will keep trying: {}", parts.directory(), failure.getMessage());
      }
    }
    retryNanos = Math.min(Math.max(2 * retryNanos, FIRST_RETRY_NANOS), LONGEST_RETRY_NANOS);
    unflushed.retry(work);
    parts.health().flushed(failure);
    work.done().completeExceptionally(failure);
  }

  private void commitIfDue() {
    Duration period = parts.options().autoCommit();
    Instant now = parts.clock().instant();
    // A clock that was set back must not put the next commit off.
    if (!period.isZero() && Duration.between(lastCommit, now).abs().compareTo(period) >= 0) {
      lastCommit = now;
      if (unflushed.sequence() > parts.catalog().commit().sequence()) {
        unflushed.commit(null);
      }
    }
  }

  /** The clock may jump, so it is read often within a period. */
  private long idleNanos() {
    Duration period = parts.options().autoCommit();
    if (period.isZero()) {
      return Worker.nanos(Duration.ofDays(1));
    }
    return Math.max(FIRST_RETRY_NANOS, Math.min(Worker.nanos(period) / 10, LONGEST_RETRY_NANOS));
  }
}
