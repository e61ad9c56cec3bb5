package io.extentd.extent.commit;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Named threads with one role, started when there is work and never interrupted: an interrupt would
 * close the file that the thread is using. Each user bounds what it queues. Thread-safe.
 */
public final class Workers implements Executor, AutoCloseable {
  private final Set<Thread> started = ConcurrentHashMap.newKeySet();
  private final ScheduledThreadPoolExecutor pool;

  public Workers(String name, int threads) {
    pool =
        new ScheduledThreadPoolExecutor(
            threads,
            task -> {
              Thread thread = new Thread(task, "extentd-" + name);
              thread.setDaemon(true);
              started.add(thread);
              return thread;
            });
  }

  @Override
  public void execute(Runnable task) {
    pool.execute(task);
  }

  /** Returns whether the caller is one of these threads. */
  boolean isCurrent() {
    return started.contains(Thread.currentThread());
  }

  public void repeat(Duration period, Runnable task) {
    pool.scheduleWithFixedDelay(task, period.toNanos(), period.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Lets the threads end once the queued tasks are done, without waiting for that. */
  public void shutdown() {
    pool.shutdown();
  }

  /** Waits until the queued tasks are done. */
  @Override
  public void close() {
    pool.shutdown();
    boolean interrupted = false;
    while (!pool.isTerminated()) {
      try {
        pool.awaitTermination(1, TimeUnit.DAYS);
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
