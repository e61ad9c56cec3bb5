package io.extentd.bench.report;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** What one run on one system measured. Not thread-safe. */
public final class Sample {
  private final double figure;
  private final Map<Metric, Double> details = new LinkedHashMap<>();

  public Sample(double figure) {
    this.figure = figure;
  }

  /** Adds a detail. Details are shown in the order in which they are added. */
  public Sample add(Metric metric, double value) {
    details.put(metric, value);
    return this;
  }

  public Sample add(Metric metric, long value) {
    return add(metric, (double) value);
  }

  /** Adds a detail, unless it is there with a higher value. */
  public void raise(Metric metric, double value) {
    details.merge(metric, value, Math::max);
  }

  /** Raises each peak to that of another part of the same run, where that is higher. */
  public Sample addPeaksOf(Sample other) {
    other.details.forEach(
        (metric, value) -> {
          if (metric.peak()) {
            raise(metric, value);
          }
        });
    return this;
  }

  public double figure() {
    return figure;
  }

  Map<Metric, Double> details() {
    return Collections.unmodifiableMap(details);
  }
}
