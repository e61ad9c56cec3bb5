package io.extentd.bench.workload;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.check.Tally;
import io.extentd.bench.system.LogSet;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * Each connection puts to its logs in turn, with one put in flight. Message {@code i} of a log has
 * the sequence number {@code i * logs + log}. Not thread-safe.
 */
final class LogSetLoad {
  static final int PAYLOAD_BYTES = 1024;

  private final LogSet set;
  private final int connections;
  private final long[] put;
  private final long[] read;

  LogSetLoad(LogSet set, int logs, int connections) {
    this.set = set;
    this.connections = connections;
    put = new long[logs];
    read = new long[logs];
  }

  /** Puts for a time, at least once to each log, and returns how long each put took. */
  Histogram putFor(Duration length) {
    long deadline = System.nanoTime() + length.toNanos();
    List<Writer> writers =
        IntStream.range(0, connections).mapToObj(i -> new Writer(i, deadline)).toList();
    writers.forEach(writer -> Ticks.inBackground("writer", writer::putOn));
    Histogram nanos = new Histogram(3);
    writers.forEach(writer -> nanos.add(writer.done.join()));
    return nanos;
  }

  /**
   * One connection's puts. Each is sent by the thread that hears of the last one's acknowledgement,
   * so no client pays for a hand-over that it does not need.
   */
  private final class Writer {
    final CompletableFuture<Histogram> done = new CompletableFuture<>();
    private final Histogram nanos = new Histogram(3);
    private final Payloads payloads = new Payloads(PAYLOAD_BYTES);
    private final int connection;
    private final long deadline;
    private int log;
    private long sentNanos;

    Writer(int connection, long deadline) {
      this.connection = connection;
      this.deadline = deadline;
      log = connection;
    }

    void putOn() {
      try {
        do {
          byte[] payload = payloads.get(sequence(log, put[log]));
          sentNanos = System.nanoTime();
          CompletableFuture<?> sent = set.put(log, payload);
          if (!sent.isDone()) {
            sent.whenComplete((result, failure) -> resume(failure));
            return;
          }
          sent.join();
        } while (acknowledged());
      } catch (RuntimeException e) {
        done.completeExceptionally(e);
      }
    }

    private void resume(@Nullable Throwable failure) {
      if (failure != null) {
        done.completeExceptionally(failure);
      } else if (acknowledged()) {
        putOn();
      }
    }

    /** Counts the put, and returns whether to go on. */
    private boolean acknowledged() {
      long now = System.nanoTime();
      nanos.recordValue(now - sentNanos);
      put[log]++;
      log = log + connections < put.length ? log + connections : connection;
      boolean more = now - deadline < 0 || put[log] == 0;
      if (!more) {
        done.complete(nanos);
      }
      return more;
    }
  }

  /** Fails the run unless each log has gained exactly what was put to it, in order. */
  void readBack() {
    Tally expected =
        Tally.of(
            PAYLOAD_BYTES,
            IntStream.range(0, put.length)
                .boxed()
                .flatMapToLong(
                    log -> LongStream.range(read[log], put[log]).map(i -> sequence(log, i))));
    Tally found = new Tally();
    set.readNew(
        (log, payload) -> {
          if (Payloads.sequence(payload) != sequence(log, read[log]++)) {
            throw new RunFailedException("log " + log + " gave a message out of its place");
          }
          found.add(payload);
        });
    found.verify(expected);
  }

  private long sequence(int log, long index) {
    return index * put.length + log;
  }
}
