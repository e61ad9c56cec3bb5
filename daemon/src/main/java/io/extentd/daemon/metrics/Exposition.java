package io.extentd.daemon.metrics;

import com.codahale.metrics.Counting;
import com.codahale.metrics.Gauge;
import com.codahale.metrics.Metric;
import com.codahale.metrics.MetricRegistry;
import com.codahale.metrics.Sampling;
import com.codahale.metrics.Timer;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import io.prometheus.metrics.model.snapshots.Quantiles;
import io.prometheus.metrics.model.snapshots.SummarySnapshot;
import io.prometheus.metrics.model.snapshots.SummarySnapshot.SummaryDataPointSnapshot;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/**
 * Writes a registry in Prometheus's text format. Prometheus's own bridge would give the metrics no
 * help text, units or sums. Thread-safe.
 */
public final class Exposition {
  public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private static final double[] QUANTILES = {0.5, 0.99, 0.999, 1};

  private Exposition() {}

  public static byte[] of(MetricRegistry registry) throws IOException {
    MetricSnapshots.Builder all = MetricSnapshots.builder();
    for (Family family : Family.ALL) {
      Map<Labels, Metric> series = seriesOf(family, registry);
      if (!series.isEmpty()) {
        all.metricSnapshot(
            switch (family.kind()) {
              case COUNTER -> counter(family, series);
              case GAUGE -> gauge(family, series);
              case SUMMARY -> summary(family, series);
            });
      }
    }
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    PrometheusTextFormatWriter.create().write(text, all.build());
    return text.toByteArray();
  }

  private static Map<Labels, Metric> seriesOf(Family family, MetricRegistry registry) {
    Map<Labels, Metric> series = new HashMap<>();
    if (registry.getMetrics().get(family.source()) instanceof Labelled labelled) {
      labelled
          .series()
          .forEach(
              (values, value) ->
                  series.put(Labels.of(family.labels(), values), (Gauge<Long>) () -> value));
      return series;
    }
    registry
        .getMetrics()
        .forEach(
            (name, metric) -> {
              if (family.includes(name)) {
                series.put(
                    family.labels().isEmpty()
                        ? Labels.EMPTY
                        : Labels.of(
                            family.labels().get(0), name.substring(family.source().length() + 1)),
                    metric);
              }
            });
    return series;
  }

  private static MetricSnapshot counter(Family family, Map<Labels, Metric> series) {
    var counter = CounterSnapshot.builder().name(family.name()).help(family.help());
    series.forEach(
        (labels, metric) ->
            counter.dataPoint(
                CounterDataPointSnapshot.builder().labels(labels).value(value(metric)).build()));
    return counter.build();
  }

  private static MetricSnapshot gauge(Family family, Map<Labels, Metric> series) {
    var gauge = GaugeSnapshot.builder().name(family.name()).help(family.help());
    series.forEach(
        (labels, metric) ->
            gauge.dataPoint(
                GaugeDataPointSnapshot.builder().labels(labels).value(value(metric)).build()));
    return gauge.build();
  }

  private static MetricSnapshot summary(Family family, Map<Labels, Metric> series) {
    var summary = SummarySnapshot.builder().name(family.name()).help(family.help());
    series.forEach((labels, metric) -> summary.dataPoint(summaryPoint(labels, metric)));
    return summary.build();
  }

  private static SummaryDataPointSnapshot summaryPoint(Labels labels, Metric metric) {
    Distribution.View values = (Distribution.View) ((Sampling) metric).getSnapshot();
    double perUnit = metric instanceof Timer ? 1e9 : 1;
    Quantiles.Builder quantiles = Quantiles.builder();
    for (double quantile : QUANTILES) {
      quantiles.quantile(quantile, values.getValue(quantile) / perUnit);
    }
    return SummaryDataPointSnapshot.builder()
        .labels(labels)
        .quantiles(quantiles.build())
        .count(((Counting) metric).getCount())
        .sum(values.total() / perUnit)
        .build();
  }

  private static double value(Metric metric) {
    return metric instanceof Gauge<?> gauge
        ? ((Number) gauge.getValue()).doubleValue()
        : (double) ((Counting) metric).getCount();
  }
}
