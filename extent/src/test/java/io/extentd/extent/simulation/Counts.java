package io.extentd.extent.simulation;

import java.util.Map;
import java.util.TreeMap;

/** How often each kind of event has happened, over any number of seeds. Thread-safe. */
final class Counts {
  private final Map<String, Long> counts = new TreeMap<>();

  synchronized void add(String event) {
    counts.merge(event, 1L, Long::sum);
  }

  synchronized long of(String event) {
    return counts.getOrDefault(event, 0L);
  }

  @Override
  public synchronized String toString() {
    StringBuilder table = new StringBuilder();
    counts.forEach((event, count) -> table.append("%,12d  %s%n".formatted(count, event)));
    return table.toString();
  }
}
