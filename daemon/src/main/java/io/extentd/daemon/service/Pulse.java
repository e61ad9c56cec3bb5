package io.extentd.daemon.service;

import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends one probe after another through the write path, and feeds the watchdog for each that comes
 * back. A probe writes nothing itself, and waits for every write ahead of it. Thread-safe.
 */
final class Pulse implements Runnable {
  private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);

  private final Supplier<CompletableFuture<?>> probe;
  private final Notifier notifier;
  private final Supplier<String> status;
  private final Duration patience;
  private final LongSupplier clockNanos;
  private CompletableFuture<?> outstanding;
  private volatile long beatNanos;
  private boolean reported;

  Pulse(
      Supplier<CompletableFuture<?>> probe,
      Notifier notifier,
      Supplier<String> status,
      Duration patience,
      LongSupplier clockNanos) {
    this.probe = probe;
    this.notifier = notifier;
    this.status = status;
    this.patience = patience;
    this.clockNanos = clockNanos;
    beatNanos = clockNanos.getAsLong();
    outstanding = probe.get();
  }

  /** Returns how often it should be run. */
  Duration period() {
    Duration limit = Collections.min(List.of(patience, notifier.watchdog().orElse(patience)));
    return Collections.min(List.of(limit.dividedBy(4), Duration.ofSeconds(1)));
  }

  boolean hasStopped() {
    return clockNanos.getAsLong() - beatNanos > patience.toNanos();
  }

  @Override
  public synchronized void run() {
    try {
      check();
    } catch (RuntimeException e) {
      // A periodic task that throws is never run again.
      LOG.error("Cannot probe the write path, and will try again", e);
    }
  }

  private void check() {
    // A probe that is refused with its round, as on a full disk, has come back too.
    if (outstanding.isDone()) {
      beat();
      outstanding = probe.get();
    }
    if (hasStopped() && !reported) {
      reported = true;
      notifier.status("The write path hangs");
      LOG.error(
          "The write path has not moved for {} ms; check the disk. The commit thread is at {}",
          patience.toMillis(),
          commitThread());
    }
  }

  private void beat() {
    beatNanos = clockNanos.getAsLong();
    notifier.alive(status.get());
    if (reported) {
      reported = false;
      LOG.info("The write path moves again");
    }
  }

  private static List<StackTraceElement> commitThread() {
    return Thread.getAllStackTraces().entrySet().stream()
        .filter(thread -> thread.getKey().getName().equals("extentd-commit"))
        .flatMap(thread -> Arrays.stream(thread.getValue()))
        .limit(20)
        .toList();
  }
}
