package io.extentd.bench.workload;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Pause;
import io.extentd.bench.system.ReplicatedLog;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;

/** Full-speed puts to some logs, during which the leader of one is killed. For one use. */
final class Outage {
  private static final Duration POLL_PERIOD = Duration.ofMillis(1);
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private final int payloadBytes;
  private final Duration margin;
  private volatile boolean over;

  /**
   * Plans the puts.
   *
   * @param margin how long they go on before the kill, and after every log has recovered
   */
  Outage(int payloadBytes, Duration margin) {
    this.payloadBytes = payloadBytes;
    this.margin = margin;
  }

  /**
   * Returns the longest gap between acknowledgements for a log that the killed node led. Fails the
   * run unless every log then holds exactly what was put.
   *
   * @param victim the log whose leader is killed
   * @param kill returns once the node of that number has gone
   */
  Duration run(List<ReplicatedLog> logs, ReplicatedLog victim, IntConsumer kill)
      throws IOException {
    List<Writer> writers = logs.stream().map(Writer::new).toList();
    List<Writer> orphans;
    try {
      awaitProgress(writers);
      watch(writers, margin);
      int node = victim.leader().getAsInt();
      orphans =
          writers.stream()
              .filter(writer -> writer.log.equals(victim) || writer.log.leader().getAsInt() == node)
              .toList();
      writers.forEach(Writer::forgetGaps);
      kill.accept(node);
      awaitProgress(writers);
      watch(writers, margin);
    } finally {
      over = true;
    }
    writers.forEach(writer -> writer.puts.join());
    for (Writer writer : writers) {
      new LogLoad(writer.appended, payloadBytes).readBack(writer.log.log());
    }
    return Duration.ofNanos(
        orphans.stream().mapToLong(writer -> writer.longestGapNanos).max().orElseThrow());
  }

  /** Waits until each log acknowledges a message that is put from now on. */
  private static void awaitProgress(List<Writer> writers) {
    // Answers that a dead leader had sent may still arrive, and are no sign of recovery.
    writers.forEach(writer -> writer.mark = writer.appended + 1);
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (writers.stream().anyMatch(writer -> writer.acknowledged <= writer.mark)) {
      if (System.nanoTime() > deadline) {
        throw new RunFailedException(
            "no new put was acknowledged in " + PATIENCE.toSeconds() + " s");
      }
      watch(writers, POLL_PERIOD);
    }
  }

  private static void watch(List<Writer> writers, Duration time) {
    long deadline = System.nanoTime() + time.toNanos();
    do {
      Pause.of(POLL_PERIOD);
      writers.forEach(Writer::poll);
    } while (System.nanoTime() < deadline);
  }

  /** One log, with the thread that puts to it. */
  private final class Writer {
    private final ReplicatedLog log;
    private final CompletableFuture<Void> puts;
    private volatile long appended;

    // For the watching thread.
    private long mark;
    private long acknowledged;
    private long acknowledgedNanos;
    private long longestGapNanos;

    Writer(ReplicatedLog log) {
      this.log = log;
      puts = Ticks.inBackground("put", this::put);
    }

    private void put() {
      Payloads payloads = new Payloads(payloadBytes);
      try {
        for (long sequence = 0; !over; sequence++) {
          log.log().append(payloads.get(sequence));
          appended = sequence + 1;
        }
        log.log().flush();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    void forgetGaps() {
      poll();
      longestGapNanos = 0;
    }

    void poll() {
      if (puts.isDone()) {
        puts.join();
      }
      long count = log.acknowledged().getAsLong();
      if (count > acknowledged) {
        long now = System.nanoTime();
        longestGapNanos = Math.max(longestGapNanos, now - acknowledgedNanos);
        acknowledged = count;
        acknowledgedNanos = now;
      }
    }
  }
}
