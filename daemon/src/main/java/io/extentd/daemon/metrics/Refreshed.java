package io.extentd.daemon.metrics;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/**
 * A figure that is costly to work out. It is worked out again only when someone asks, and after a
 * rest of twenty times what that took, up to two minutes. Thread-safe.
 */
final class Refreshed<T> {
  private static final long FRESH_NANOS = SECONDS.toNanos(1);
  private static final long LONGEST_REST_NANOS = SECONDS.toNanos(120);
  private static final int REST_FACTOR = 20;
  private static final long PATIENCE_MILLIS = 1000;

  private final Supplier<T> work;
  private final Executor executor;
  private volatile Optional<T> latest = Optional.empty();
  private volatile long staleNanos = System.nanoTime();
  private CompletableFuture<?> running = CompletableFuture.completedFuture(null);

  Refreshed(Supplier<T> work, Executor executor) {
    this.work = work;
    this.executor = executor;
  }

  /** Returns the figure; if the new one takes long, an older one or none. */
  synchronized Optional<T> get() {
    if (running.isDone() && System.nanoTime() - staleNanos >= 0) {
      running = CompletableFuture.runAsync(this::refresh, executor);
      running.copy().completeOnTimeout(null, PATIENCE_MILLIS, MILLISECONDS).join();
    }
    return latest;
  }

  private void refresh() {
    long start = System.nanoTime();
    try {
      latest = Optional.of(work.get());
    } finally {
      long end = System.nanoTime();
      long rest = Math.min(REST_FACTOR * (end - start), LONGEST_REST_NANOS);
      staleNanos = end + Math.max(FRESH_NANOS, rest);
    }
  }
}
