package io.extentd.bench.workload;

import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Sample;
import org.HdrHistogram.Histogram;

/** The columns of the workloads that time each message. Thread-safe. */
final class Latencies {
  static final Metric P50 = Metric.median("p50Millis", "p50 ms");
  static final Metric P99 = Metric.median("p99Millis", "p99 ms");
  private static final Metric P999 = Metric.median("p999Millis", "p99.9 ms");

  private Latencies() {}

  static double millis(Histogram nanos, double percentile) {
    return nanos.getValueAtPercentile(percentile) / 1e6;
  }

  static Sample add(Sample sample, Histogram nanos) {
    return sample
        .add(P50, millis(nanos, 50))
        .add(P99, millis(nanos, 99))
        .add(P999, millis(nanos, 99.9));
  }
}
