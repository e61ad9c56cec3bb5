package io.extentd.bench.workload;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.check.Tally;
import io.extentd.bench.system.LogSet;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.HdrHistogram.Histogram;

/**
 * A thread for each connection, which puts to its logs in turn with one put in flight. Message
 * {@code i} of a log has the sequence number {@code i * logs + log}. Not thread-safe.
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
    List<Histogram> parts = new ArrayList<>();
    List<CompletableFuture<Void>> writers = new ArrayList<>();
    for (int i = 0; i < connections; i++) {
      int connection = i;
      Histogram part = new Histogram(3);
      parts.add(part);
      writers.add(Ticks.inBackground("writer-" + i, () -> write(connection, deadline, part)));
    }
    CompletableFuture.allOf(writers.toArray(CompletableFuture<?>[]::new)).join();
    Histogram nanos = new Histogram(3);
    parts.forEach(nanos::add);
    return nanos;
  }

  private void write(int connection, long deadline, Histogram nanos) {
    Payloads payloads = new Payloads(PAYLOAD_BYTES);
    int log = connection;
    long end;
    do {
      byte[] payload = payloads.get(sequence(log, put[log]));
      long start = System.nanoTime();
      set.put(log, payload);
      end = System.nanoTime();
      nanos.recordValue(end - start);
      put[log]++;
      log = log + connections < put.length ? log + connections : connection;
    } while (end - deadline < 0 || put[log] == 0);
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
