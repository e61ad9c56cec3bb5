package io.extentd.bench.report;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.DoubleStream;

/** The repeats of one workload on one system; at least one. */
public record Row(Entrant entrant, List<Sample> samples) {
  /** Returns the median figure. */
  public double figure() {
    return median(figures());
  }

  double min() {
    return figures().min().orElseThrow();
  }

  double max() {
    return figures().max().orElseThrow();
  }

  DoubleStream figures() {
    return samples.stream().mapToDouble(Sample::figure);
  }

  /** Returns a detail's median over the repeats, or its highest value if it is a peak. */
  public double detail(Metric metric) {
    DoubleStream values =
        samples.stream()
            .mapToDouble(
                sample -> Objects.requireNonNull(sample.details().get(metric), metric.key()));
    return metric.peak() ? values.max().orElseThrow() : median(values);
  }

  Map<Metric, Double> details() {
    Map<Metric, Double> details = new LinkedHashMap<>();
    samples.get(0).details().keySet().forEach(metric -> details.put(metric, detail(metric)));
    return details;
  }

  private static double median(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
