package io.extentd.bench.soak;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** The readings of the gauges, and whether they stayed level. Not thread-safe. */
final class Levels {
  private record Sample(Phase phase, Map<Gauge, Double> readings) {}

  private final List<Sample> samples = new ArrayList<>();

  void add(Phase phase, Map<Gauge, Double> readings) {
    samples.add(new Sample(phase, readings));
  }

  List<Gauge> grown() {
    return Arrays.stream(Gauge.values()).filter(this::hasGrown).toList();
  }

  private boolean hasGrown(Gauge gauge) {
    double later = Math.max(mean(gauge, Phase.LATER), mean(gauge, Phase.LAST));
    return gauge.hasGrown(mean(gauge, Phase.EARLIER), later);
  }

  /** Returns the means that are compared, and the highest reading, in Markdown. */
  String table() {
    StringBuilder table =
        new StringBuilder("| mean of | earlier | later | after more kills | peak |\n");
    table.append("| --- | --- | --- | --- | --- |\n");
    for (Gauge gauge : Gauge.values()) {
      table.append(
          String.format(
              Locale.ROOT,
              "| %s | %.1f | %.1f | %.1f | %.1f |\n",
              gauge.title,
              mean(gauge, Phase.EARLIER),
              mean(gauge, Phase.LATER),
              mean(gauge, Phase.LAST),
              Arrays.stream(readings(gauge, Phase.values())).max().orElseThrow()));
    }
    return table.toString();
  }

  /** Memory swings between two levels, and a median would jump from one to the other. */
  private double mean(Gauge gauge, Phase phase) {
    return Arrays.stream(readings(gauge, phase)).average().orElseThrow();
  }

  private double[] readings(Gauge gauge, Phase... phases) {
    return samples.stream()
        .filter(sample -> List.of(phases).contains(sample.phase))
        .map(sample -> sample.readings.get(gauge))
        .filter(Objects::nonNull)
        .mapToDouble(Double::doubleValue)
        .toArray();
  }
}
