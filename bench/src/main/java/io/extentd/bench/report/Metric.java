package io.extentd.bench.report;

/**
 * Something measured beside a workload's figure.
 *
 * @param key its name in JSON
 * @param heading its column in a table
 * @param peak whether the repeats are summed up by their highest value instead of their median
 */
public record Metric(String key, String heading, boolean peak) {
  public static Metric median(String key, String heading) {
    return new Metric(key, heading, false);
  }

  public static Metric peak(String key, String heading) {
    return new Metric(key, heading, true);
  }
}
