package io.extentd.daemon.service;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;

/**
 * Asks systemd for more time while the calling thread recovers or closes the store. It asks only
 * while that thread uses the processor now and then, so a step that hangs still times out.
 */
final class LongStep implements AutoCloseable {
  static final Duration PERIOD = Duration.ofSeconds(2);

  private static final Duration EXTENSION = Duration.ofSeconds(90);

  private final Notifier notifier;
  private final String status;
  private final long startNanos = System.nanoTime();
  private final Future<?> ticks;

  @SuppressWarnings("deprecation") // Java 17 has no other way to a thread's id.
  private final long thread = Thread.currentThread().getId();

  private long cpuNanos;
  private boolean closed;

  LongStep(Notifier notifier, String status, ScheduledExecutorService timer, Duration period) {
    this.notifier = notifier;
    this.status = status;
    notifier.status(status);
    ticks =
        timer.scheduleWithFixedDelay(this::tick, period.toNanos(), period.toNanos(), NANOSECONDS);
  }

  synchronized void tick() {
    long used = ManagementFactory.getThreadMXBean().getThreadCpuTime(thread);
    if (!closed && used != cpuNanos) {
      cpuNanos = used;
      long seconds = NANOSECONDS.toSeconds(System.nanoTime() - startNanos);
      notifier.extend(EXTENSION, "%s, for %d s so far".formatted(status, seconds));
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    ticks.cancel(false);
  }
}
