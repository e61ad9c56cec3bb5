package io.extentd.bench.workload;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.check.Tally;
import io.extentd.bench.host.Pause;
import io.extentd.bench.report.Metric;
import io.extentd.bench.system.Timers;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.HdrHistogram.Histogram;

/**
 * Timers that fall due at a fixed rate, each put a fixed time ahead, and how late each arrives.
 * Lateness counts from the schedule, so a system that holds up the producer hides nothing. Not
 * thread-safe.
 */
final class Ticks {
  static final int PER_MILLI = 10;

  /** The timers that arrived before they were due, in the run that had most. */
  static final Metric EARLY = Metric.peak("early", "early");

  /** How long after its due time a timer counts as lost. */
  static final Duration PATIENCE = Duration.ofSeconds(60);

  private final long firstDueMillis;
  private final long leadMillis;
  private final long[] latenessMicros;
  private final Tally received = new Tally();

  /**
   * Plans the timers.
   *
   * @param length the time over which they fall due
   * @param lead how long before its due time each is put
   */
  Ticks(long firstDueMillis, Duration length, Duration lead) {
    this.firstDueMillis = firstDueMillis;
    leadMillis = lead.toMillis();
    latenessMicros = new long[Math.toIntExact(length.toMillis() * PER_MILLI)];
  }

  /** Runs a task on a new thread, which does not keep the JVM alive. */
  static CompletableFuture<Void> inBackground(String name, Runnable task) {
    return CompletableFuture.runAsync(
        task,
        runnable -> {
          Thread thread = new Thread(runnable, name);
          thread.setDaemon(true);
          thread.start();
        });
  }

  /** Puts and receives all the timers; fails the run if one is lost, altered or out of order. */
  void run(Timers timers) {
    CompletableFuture<Void> producer = inBackground("ticks", () -> produce(timers));
    long endMillis = Math.max(System.currentTimeMillis(), dueMillis(latenessMicros.length));
    long deadlineMillis = endMillis + PATIENCE.toMillis();
    while (received.count() < latenessMicros.length
        && !producer.isCompletedExceptionally()
        && System.currentTimeMillis() < deadlineMillis) {
      timers.receive((dueMillis, payload) -> arrive(payload));
    }
    producer.join();
    received.verify(Tally.ofFirst(TimerLoad.PAYLOAD_BYTES, latenessMicros.length));
    timers.removeReceived();
  }

  private void produce(Timers timers) {
    Payloads payloads = new Payloads(TimerLoad.PAYLOAD_BYTES);
    for (int sequence = 0; sequence < latenessMicros.length; sequence++) {
      long waitMillis = dueMillis(sequence) - leadMillis - System.currentTimeMillis();
      if (waitMillis > 0) {
        timers.send();
        Pause.of(Duration.ofMillis(waitMillis));
      }
      timers.put(dueMillis(sequence), payloads.get(sequence));
    }
    timers.flush();
  }

  private void arrive(ByteBuffer payload) {
    Instant now = Instant.now();
    int sequence = (int) received.count();
    if (sequence == latenessMicros.length) {
      throw new RunFailedException("more timers arrived than were due");
    }
    received.addInOrder(payload);
    long nowMicros = now.getEpochSecond() * 1_000_000 + now.getNano() / 1000;
    latenessMicros[sequence] = nowMicros - dueMillis(sequence) * 1000;
  }

  private long dueMillis(int sequence) {
    return firstDueMillis + sequence / PER_MILLI;
  }

  long count() {
    return latenessMicros.length;
  }

  long early() {
    return Arrays.stream(latenessMicros).filter(micros -> micros < 0).count();
  }

  /** Returns a percentile of the lateness of the timers due in [from, to), in milliseconds. */
  double latenessMillis(double percentile, long fromMillis, long toMillis) {
    Histogram histogram = new Histogram(3);
    for (int sequence = 0; sequence < latenessMicros.length; sequence++) {
      if (fromMillis <= dueMillis(sequence) && dueMillis(sequence) < toMillis) {
        histogram.recordValue(Math.max(0, latenessMicros[sequence]));
      }
    }
    return histogram.getValueAtPercentile(percentile) / 1e3;
  }
}
