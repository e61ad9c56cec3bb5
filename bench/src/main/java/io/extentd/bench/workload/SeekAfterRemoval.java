package io.extentd.bench.workload;

import static io.extentd.ExtentException.await;

import io.extentd.Ack;
import io.extentd.Due;
import io.extentd.KeyPattern;
import io.extentd.Positions;
import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Extentd;
import io.extentd.bench.system.Timers;
import io.extentd.client.Appender;
import io.extentd.client.RemoteExtent;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Locale;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.HdrHistogram.Histogram;

/** A seek to the first timer, before and after a great many at the head are removed. */
record SeekAfterRemoval(Removal removal, long count) implements SoloWorkload {
  /** How the timers go. Only those not yet due can be cancelled, and only those due purged. */
  enum Removal {
    CANCEL,
    PURGE
  }

  private static final int MAX_SEEKS = 5000;
  private static final int CANCELS_IN_FLIGHT = 10_000;

  // Well above a round trip's noise, and well below a walk over a million removed entries.
  private static final double NEXT_SEEK_MICROS = 5000;

  private static final Metric BEFORE = Metric.median("beforeMicros", "before, us");
  private static final Metric NEXT = Metric.median("nextSeekMicros", "very next seek, us");
  private static final Metric REMOVAL = Metric.median("removalMillis", "removal took, ms");

  @Override
  public String name() {
    return "seek-after-" + removal.name().toLowerCase(Locale.ROOT);
  }

  @Override
  public String work() {
    return "%s timers at the head of an extent are %s: median time of a seek to the first one left."
        .formatted(Markdown.count(count), removal == Removal.CANCEL ? "cancelled" : "purged");
  }

  @Override
  public String unit() {
    return "us";
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    Extentd daemon = systems.startExtentd(site);
    return run -> Meter.addPeakMemory(measure(daemon, run), daemon);
  }

  private Sample measure(Extentd daemon, String run) {
    Timers timers = daemon.createTimers(run);
    TimerLoad survivors = new TimerLoad(count / 10);
    survivors.put(timers);
    RemoteExtent extent = daemon.open(run, KeyPattern.TIMER);
    long firstSurvivor = extent.seekFirst().address();
    long[] head = putHead(extent);

    // The first series only warms up.
    medianSeekMicros(extent, head[0]);
    double before = medianSeekMicros(extent, head[0]);
    long startNanos = System.nanoTime();
    remove(extent, head);
    double removalMillis = (System.nanoTime() - startNanos) / 1e6;
    double next = seekNanos(extent, firstSurvivor) / 1e3;
    double after = medianSeekMicros(extent, firstSurvivor);

    survivors.readBack(timers);
    extent.close();
    timers.delete();
    return new Sample(after).add(BEFORE, before).add(NEXT, next).add(REMOVAL, removalMillis);
  }

  /** Puts the timers that are to be removed, and returns their addresses in order. */
  private long[] putHead(RemoteExtent extent) {
    Due due = Due.at(Instant.now().plus(Duration.ofHours(removal == Removal.CANCEL ? 12 : 0)));
    Payloads payloads = new Payloads(TimerLoad.PAYLOAD_BYTES);
    LongStream.Builder addresses = LongStream.builder();
    try (Appender appender = extent.appender(Ack.DURABLE, batch -> collect(batch, addresses))) {
      for (long sequence = 0; sequence < count; sequence++) {
        appender.append(due, payloads.get(sequence), 0, TimerLoad.PAYLOAD_BYTES);
      }
    }
    return addresses.build().toArray();
  }

  private static void collect(Positions batch, LongStream.Builder addresses) {
    for (int i = 0; i < batch.size(); i++) {
      addresses.add(batch.address(i));
    }
  }

  private void remove(RemoteExtent extent, long[] head) {
    if (removal == Removal.PURGE) {
      extent.purge(head[head.length - 1]);
      return;
    }
    Queue<CompletableFuture<Void>> inFlight = new ArrayDeque<>();
    for (long address : head) {
      if (inFlight.size() == CANCELS_IN_FLIGHT) {
        await(inFlight.remove());
      }
      inFlight.add(extent.cancelAsync(address));
    }
    inFlight.forEach(cancel -> await(cancel));
  }

  private double medianSeekMicros(RemoteExtent extent, long expectedAddress) {
    Histogram nanos = new Histogram(3);
    for (int i = 0; i < Math.min(count / 10, MAX_SEEKS); i++) {
      nanos.recordValue(seekNanos(extent, expectedAddress));
    }
    return nanos.getValueAtPercentile(50) / 1e3;
  }

  private static long seekNanos(RemoteExtent extent, long expectedAddress) {
    long startNanos = System.nanoTime();
    long address = extent.seekFirst().address();
    long nanos = System.nanoTime() - startNanos;
    if (address != expectedAddress) {
      throw new RunFailedException("a seek gave address " + address + ", not " + expectedAddress);
    }
    return nanos;
  }

  @Override
  public List<Target> targets(Row ours) {
    return List.of(
        Target.atMost("ratio to a seek before", ours.figure() / ours.detail(BEFORE), 2),
        Target.atMost("the very next seek in us", ours.detail(NEXT), NEXT_SEEK_MICROS));
  }
}
