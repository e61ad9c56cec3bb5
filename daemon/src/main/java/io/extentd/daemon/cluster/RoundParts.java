package io.extentd.daemon.cluster;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Gathers the entries of a log into rounds. Not thread-safe. */
final class RoundParts {
  private final List<Entry> parts = new ArrayList<>();

  /** Takes the log's next entry, and returns the parts of the round that it completes, if any. */
  Optional<List<Entry>> take(Entry entry) {
    // A leader that ends in the middle of a round leaves parts that never get their last.
    if (!parts.isEmpty() && parts.get(0).round() != entry.round()) {
      parts.clear();
    }
    if (entry.part() != parts.size()) {
      return Optional.empty();
    }
    parts.add(entry);
    if (!entry.last()) {
      return Optional.empty();
    }
    List<Entry> round = List.copyOf(parts);
    parts.clear();
    return Optional.of(round);
  }
}
