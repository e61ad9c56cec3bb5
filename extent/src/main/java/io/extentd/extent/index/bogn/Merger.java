package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * The thread that merges levels, trims what is discarded and removes files. Between the steps of a
 * long merge it merges the levels that were flushed since, so they do not pile up. Thread-safe.
 */
final class Merger {
  private static final long LONGEST_RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** How far {@link #compact} goes. */
  enum Goal {
    /** Until no rule asks for more. */
    SETTLED,
    /** To one level, without tombstones or discarded keys. */
    ONE_LEVEL
  }

  private record Request(Goal goal, CompletableFuture<Void> done) {}

  private final Parts parts;
  private final MergePlanner planner;
  private final BooleanSupplier quiet;
  private final Worker worker = new Worker("bogn-merge", this::run);
  private final long tickNanos;

  /** Each caller waits for its own, so there is one at most for each thread. */
  private final Queue<Request> requests = new ConcurrentLinkedQueue<>();

  /** The merges under way. Each is of newer levels than the one beneath it. */
  private final Deque<Merge> merges = new ArrayDeque<>();

  private final AtomicLong mergeCount = new AtomicLong();
  private final AtomicLong mergedBytes = new AtomicLong();
  private long nextTickNanos;
  private long retryNanos;
  private boolean ticking;
  private boolean failing;

  /** Takes what says whether flushes have paused. */
  Merger(Parts parts, BooleanSupplier quiet) {
    this.parts = parts;
    this.quiet = quiet;
    planner = new MergePlanner(parts);
    tickNanos = Worker.nanos(parts.options().compactTick());
  }

  void start() {
    nextTickNanos = System.nanoTime() + tickNanos;
    worker.start();
  }

  void wake() {
    worker.wake();
  }

  long mergeCount() {
    return mergeCount.get();
  }

  long mergedBytes() {
    return mergedBytes.get();
  }

  /** Merges the committed levels, whatever the tick is, and waits for that. */
  void compact(Goal goal) {
    Request request = new Request(goal, new CompletableFuture<>());
    requests.add(request);
    // The thread fails the requests that it finds as it ends; this covers one that came later.
    parts.health().requireWritable();
    worker.wake();
    ExtentException.await(request.done);
  }

  /** Waits for the thread, which ends once the index is closing. */
  void join() {
    worker.join();
  }

  private void run() {
    Health health = parts.health();
    while (!health.closing() && health.finalFailure() == null) {
      try {
        if (!work()) {
          worker.pause(pauseNanos());
        }
      } catch (RuntimeException | Error e) {
        backOff(health.assess(e));
      }
    }
    abandonMerges();
    failRequests(Objects.requireNonNullElseGet(health.finalFailure(), Bogn::closedError));
  }

  /** Does one bounded piece of each kind of work, and returns whether there may be more. */
  private boolean work() {
    parts.storage().folders().removeObsolete();
    Request request = requests.peek();
    if (request != null) {
      serve(request);
      return true;
    }
    if (!parts.options().merges()) {
      return false;
    }
    if (System.nanoTime() - nextTickNanos >= 0) {
      nextTickNanos = System.nanoTime() + tickNanos;
      ticking = true;
      dropDiscarded();
    }
    if (failing && System.nanoTime() - retryNanos < 0) {
      return false;
    }
    boolean worked = advance(ticking, quiet.getAsBoolean());
    ticking &= worked;
    if (worked) {
      failing = false;
      // Under load, much is discarded between two ticks.
      dropDiscarded();
    }
    boolean stuck = !worked && isStuck();
    parts.health().merged(stuck ? planner.obstacle() : null);
    return worked;
  }

  private boolean isStuck() {
    List<Level> levels = parts.catalog().peek().levels();
    return levels.size() >= Health.MAX_LEVELS
        && levels.stream().noneMatch(parts.catalog()::isClaimed)
        && planner.merge(0, false, false).isEmpty();
  }

  private long pauseNanos() {
    if (!parts.options().merges()) {
      return Worker.nanos(Duration.ofDays(1));
    }
    long untilTick = nextTickNanos - System.nanoTime();
    long untilRetry = retryNanos - System.nanoTime();
    return failing && untilRetry > 0 ? Math.min(untilTick, untilRetry) : untilTick;
  }

  private boolean advance(boolean allRules, boolean paused) {
    boolean trimmed = allRules && planner.trim().map(this::runWhole).orElse(false);
    Merge running = merges.peek();
    // Only flushes call for a merge within another, so the rules of the tick wait for its end.
    planner
        .merge(running == null ? 0 : running.newestSequence(), allRules && running == null, paused)
        .filter(plan -> parts.catalog().claim(plan.levels()))
        .ifPresent(plan -> merges.push(new Merge(parts, plan)));
    return stepMerge() || trimmed;
  }

  private boolean stepMerge() {
    Merge merge = merges.peek();
    if (merge != null && merge.step()) {
      count(merge);
      merges.pop().close();
    }
    return merge != null;
  }

  /** Returns false if a flush has taken one of the levels meanwhile. */
  private boolean runWhole(Merge.Plan plan) {
    if (!parts.catalog().claim(plan.levels())) {
      return false;
    }
    try (Merge merge = new Merge(parts, plan)) {
      while (!merge.step()) {
        parts.storage().folders().removeObsolete();
      }
      count(merge);
    }
    return true;
  }

  private void count(Merge merge) {
    mergedBytes.addAndGet(merge.writtenBytes());
    mergeCount.incrementAndGet();
  }

  private void dropDiscarded() {
    Predicate<Table> dead = table -> parts.discarded().covers(table.firstKey(), table.lastKey());
    if (parts.catalog().peek().tables().anyMatch(dead)) {
      parts.catalog().install(levels -> levels.replaceAll(level -> without(level, dead)));
      parts.storage().folders().removeObsolete();
    }
  }

  private static Level without(Level level, Predicate<Table> dead) {
    List<Table> live = level.tables().stream().filter(dead.negate()).toList();
    return live.size() == level.size() ? level : level.withTables(live);
  }

  private void serve(Request request) {
    dropDiscarded();
    if (stepMerge() || (request.goal == Goal.SETTLED && advance(true, true))) {
      return;
    }
    if (request.goal == Goal.ONE_LEVEL && !mergeAll()) {
      worker.pause(LONGEST_RETRY_NANOS);
      return;
    }
    parts.storage().folders().removeObsolete();
    requests.remove().done.complete(null);
  }

  private boolean mergeAll() {
    Commit commit = parts.catalog().commit();
    List<Level> levels = parts.catalog().peek().levels().stream().filter(commit::includes).toList();
    Predicate<Table> rewrites =
        table ->
            table.summary().tombstones() > 0
                || parts.discarded().touches(table.firstKey(), table.lastKey());
    return levels.isEmpty() || runWhole(new Merge.Plan(levels, rewrites));
  }

  private void backOff(ExtentException failure) {
    abandonMerges();
    if (!parts.health().closing() && (!failing || failure.code() == ErrorCode.CORRUPT)) {
      Logs.MERGE.warn("Cannot merge levels of {}: {}", parts.directory(), failure.getMessage());
    }
    failing = true;
    retryNanos = System.nanoTime() + Math.min(tickNanos, LONGEST_RETRY_NANOS);
    // Damage holds up its own level only; the others merge around it.
    parts.health().merged(failure.code() == ErrorCode.CORRUPT ? null : failure);
    failRequests(failure);
  }

  private void abandonMerges() {
    while (!merges.isEmpty()) {
      merges.pop().close();
    }
  }

  private void failRequests(ExtentException failure) {
    for (Request request = requests.poll(); request != null; request = requests.poll()) {
      request.done.completeExceptionally(failure);
    }
  }
}
