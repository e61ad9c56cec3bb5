package io.extentd.daemon.metrics;

import com.codahale.metrics.MetricRegistry;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** The last five minutes of throughput and latency, for the status page. Thread-safe. */
public final class History {
  public static final Duration PERIOD = Duration.ofSeconds(1);

  private static final int SAMPLES = 300;

  /**
   * One period.
   *
   * @param values rates for each second, and times in seconds that are NaN if nothing was timed
   */
  public record Sample(long unixMillis, Map<String, Double> values) {}

  private final MetricRegistry registry;
  private final Map<String, Long> counts = new HashMap<>();
  private final ArrayDeque<Sample> samples = new ArrayDeque<>();
  private long lastNanos = System.nanoTime();

  public History(MetricRegistry registry) {
    this.registry = registry;
  }

  /** Ends a period. */
  public synchronized void sample() {
    long now = System.nanoTime();
    double seconds = (now - lastNanos) / 1e9;
    lastNanos = now;
    Map<String, Double> values = new TreeMap<>();
    values.put("putMessages", growth("server.put.messages") / seconds);
    values.put("readMessages", growth("server.read.messages") / seconds);
    values.put("putBytes", growth("server.put.bytes") / seconds);
    values.put("readBytes", growth("server.read.bytes") / seconds);
    addTimes(values, "put", "server.requests.put");
    addTimes(values, "sync", "store.commit.sync");
    addTimes(values, "lateness", "store.timers.lateness");
    if (samples.size() == SAMPLES) {
      samples.remove();
    }
    samples.add(new Sample(System.currentTimeMillis(), values));
  }

  /** Returns the samples, oldest first. */
  public synchronized List<Sample> samples() {
    return List.copyOf(samples);
  }

  private long growth(String meter) {
    long count = registry.meter(meter).getCount();
    return count - Objects.requireNonNullElse(counts.put(meter, count), 0L);
  }

  private void addTimes(Map<String, Double> values, String name, String timer) {
    Distribution.View nanos = ((RecentTimer) registry.timer(timer, RecentTimer::new)).take();
    values.put(name + "P50", nanos.getMedian() / 1e9);
    values.put(name + "P99", nanos.get99thPercentile() / 1e9);
  }
}
