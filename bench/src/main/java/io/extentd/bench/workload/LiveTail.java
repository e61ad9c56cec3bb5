package io.extentd.bench.workload;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.Tally;
import io.extentd.bench.host.Pause;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Feed;
import io.extentd.bench.system.FeedStore;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.HdrHistogram.Histogram;

/**
 * A producer puts on a fixed schedule while a consumer waits at the end of the log. Latency counts
 * from the schedule, so a system that holds up the producer hides nothing.
 */
record LiveTail(Duration length) implements Workload {
  private static final int PAYLOAD_BYTES = 1024;
  private static final long PERIOD_NANOS = 100_000;

  @Override
  public String name() {
    return "live-tail";
  }

  @Override
  public String work() {
    return "%s messages of %d bytes at 10,000 a second: p99 from scheduled put to consumer."
        .formatted(Markdown.count(count()), PAYLOAD_BYTES);
  }

  @Override
  public String unit() {
    return "ms";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD, Entrant.KAFKA, Entrant.REDIS, Entrant.KAFKA_NO_SYNC);
  }

  private long count() {
    return length.toNanos() / PERIOD_NANOS;
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    FeedStore store = systems.startFeedStore(entrant, site);
    // One feed serves every run, so that none of them pays for a first connection or file.
    Feed feed = store.createFeed("tail");
    follow(feed, count() * store.warmUpRuns() * 2 / 3);
    return run -> {
      Meter meter = Meter.start(store, site);
      Histogram nanos = follow(feed, count());
      meter.stop();
      Sample sample = Latencies.add(new Sample(Latencies.millis(nanos, 99)), nanos);
      meter.addCosts(sample, count());
      return meter.addWrites(sample, count() * PAYLOAD_BYTES);
    };
  }

  /** Returns each message's latency; fails the run if one is lost, altered or out of order. */
  static Histogram follow(Feed feed, long count) {
    Histogram nanos = new Histogram(Ticks.PATIENCE.toNanos(), 3);
    nanos.setAutoResize(true);
    Tally received = new Tally();
    // The producer's thread needs a moment to start.
    long start = System.nanoTime() + Duration.ofMillis(20).toNanos();
    long deadline = start + count * PERIOD_NANOS + Ticks.PATIENCE.toNanos();
    CompletableFuture<Void> producer =
        Ticks.inBackground("producer", () -> produce(feed, start, count));
    while (received.count() < count
        && !producer.isCompletedExceptionally()
        && System.nanoTime() - deadline < 0) {
      feed.receive(
          payload -> {
            long latency = System.nanoTime() - start - received.count() * PERIOD_NANOS;
            received.addInOrder(payload);
            nanos.recordValue(latency);
          });
    }
    producer.join();
    received.verify(Tally.ofFirst(PAYLOAD_BYTES, count));
    return nanos;
  }

  private static void produce(Feed feed, long start, long count) {
    Payloads payloads = new Payloads(PAYLOAD_BYTES);
    for (long sequence = 0; sequence < count; ) {
      Pause.until(start + sequence * PERIOD_NANOS);
      long due = Math.min(count, (System.nanoTime() - start) / PERIOD_NANOS + 1);
      for (; sequence < due; sequence++) {
        feed.put(payloads.get(sequence));
      }
      feed.send();
    }
    feed.flush();
  }

  @Override
  public List<Target> targets(Standings standings) {
    return standings.againstBestPeer(Target.Side.AT_MOST, 1).stream().toList();
  }
}
