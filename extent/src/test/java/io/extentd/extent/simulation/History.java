package io.extentd.extent.simulation;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;

/** All that happened in the run of a seed, in order, to explain a failure by. Thread-safe. */
final class History {
  private static final int MAX_EVENTS = 100_000;

  private record Event(String thread, Object what, Object detail) {}

  private final Counts counts;
  private final Deque<Event> events = new ArrayDeque<>();

  History(Counts counts) {
    this.counts = counts;
  }

  /** Keeps an event. Its text is made only if the run fails. */
  synchronized void note(Object what, Object detail) {
    if (events.size() == MAX_EVENTS) {
      events.removeFirst();
    }
    events.add(new Event(Thread.currentThread().getName(), what, detail));
  }

  /** Counts an event, and does not keep it. */
  void tally(String kind) {
    counts.add(kind);
  }

  /** Keeps an event of a kind that is counted. */
  void count(String kind) {
    counts.add(kind);
    note("*", kind);
  }

  synchronized void save(Path file) throws IOException {
    Files.createDirectories(file.getParent());
    Files.write(
        file,
        events.stream().map(e -> "%-20s %s %s".formatted(e.thread, e.what, e.detail)).toList());
  }
}
