package io.extentd.bench.workload;

import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.check.Tally;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.TimerStore;
import io.extentd.bench.system.Timers;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * A great many timers fall due at one instant on one extent, while another extent ticks.
 *
 * @param watched for how long after the instant the other extent goes on
 */
record TimerBurst(long count, Duration watched) implements SoloWorkload {
  private static final double ON_TIME_MILLIS = 10;
  private static final int MAX_ATTEMPTS = 6;
  private static final Metric BEFORE = Metric.median("p99BeforeMillis", "p99 before, ms");
  private static final Metric DRAIN = Metric.median("burstMillis", "burst took, ms");

  @Override
  public String name() {
    return "timer-burst";
  }

  @Override
  public String work() {
    return ("%s timers due at one instant on one extent, checked for order: p99 lateness meanwhile"
            + " on another extent, which has 10,000 due a second.")
        .formatted(Markdown.count(count));
  }

  @Override
  public String unit() {
    return "ms";
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    TimerStore store = systems.startTimerStore(entrant, site);
    Timers other = store.createTimers("other");
    Timers rehearsal = store.createTimers("warm-up");
    long startMillis = System.currentTimeMillis();
    put(rehearsal, startMillis);
    long putMillis = System.currentTimeMillis() - startMillis;
    receive(rehearsal, startMillis);
    rehearsal.delete();
    new Ticks(System.currentTimeMillis() + leadMillis(), watched, lead()).run(other);
    return run -> {
      // The instant is chosen before the puts, so it is a guess at how long they take.
      for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        Timers burst = store.createTimers(run + "-" + attempt);
        long readyMillis = System.currentTimeMillis() + ((putMillis + leadMillis()) << attempt);
        long instantMillis = readyMillis + 2 * leadMillis();
        put(burst, instantMillis);
        if (System.currentTimeMillis() <= readyMillis) {
          return Meter.addPeakMemory(measure(burst, other, instantMillis), store);
        }
        burst.delete();
      }
      throw new RunFailedException("the timers could not be put before they were due");
    };
  }

  private long leadMillis() {
    return watched.toMillis() / 5;
  }

  private Duration lead() {
    return Duration.ofMillis(leadMillis());
  }

  private Sample measure(Timers burst, Timers other, long instantMillis) {
    long firstTickMillis = instantMillis - leadMillis();
    Ticks ticks = new Ticks(firstTickMillis, watched.plus(lead()), lead());
    CompletableFuture<Void> ticking = Ticks.inBackground("other extent", () -> ticks.run(other));
    long endMillis = receive(burst, instantMillis);
    ticking.join();
    burst.delete();
    return new Sample(ticks.latenessMillis(99, instantMillis, endMillis + 1))
        .add(BEFORE, ticks.latenessMillis(99, firstTickMillis, instantMillis))
        .add(DRAIN, endMillis - instantMillis)
        .add(Ticks.EARLY, ticks.early());
  }

  private void put(Timers burst, long instantMillis) {
    Payloads payloads = new Payloads(TimerLoad.PAYLOAD_BYTES);
    for (long sequence = 0; sequence < count; sequence++) {
      burst.put(instantMillis, payloads.get(sequence));
    }
    burst.flush();
  }

  /** Receives and checks the burst, and returns when its last timer arrived. */
  private long receive(Timers burst, long instantMillis) {
    Tally expected = Tally.ofFirst(TimerLoad.PAYLOAD_BYTES, count);
    Tally received = new Tally();
    long nowMillis = System.currentTimeMillis();
    long deadlineMillis = Math.max(nowMillis, instantMillis) + Ticks.PATIENCE.toMillis();
    while (received.count() < count && nowMillis < deadlineMillis) {
      burst.receive((dueMillis, payload) -> received.addInOrder(payload));
      nowMillis = System.currentTimeMillis();
      if (received.count() > 0 && nowMillis < instantMillis) {
        throw new RunFailedException("timers arrived " + (instantMillis - nowMillis) + " ms early");
      }
    }
    received.verify(expected);
    burst.removeReceived();
    return nowMillis;
  }

  @Override
  public List<Target> targets(Row ours) {
    return List.of(
        Target.atMost("the other extent's p99 lateness in ms", ours.figure(), ON_TIME_MILLIS),
        Target.atMost("the number early", ours.detail(Ticks.EARLY), 0));
  }
}
