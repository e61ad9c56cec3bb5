package io.extentd.daemon.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Extent;
import io.extentd.ExtentId;
import io.extentd.Extents;
import io.extentd.OpenOptions;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.daemon.faults.History.Item;
import io.extentd.daemon.faults.History.Put;
import io.extentd.format.Groups;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/** One extent under load: its history, and what its workers tell each other. Thread-safe. */
final class Ledger {
  static final String CONSUMER = "consumer";

  final ExtentId id;
  final OpenOptions options;
  final int group;
  final History history;

  /** The addresses at which a read is the most likely to be stale, or -1. */
  final AtomicLong lastPut = new AtomicLong(-1);

  final AtomicLong lastRemoved = new AtomicLong(-1);

  /** Takes the first name with this beginning that belongs to the group. */
  Ledger(String name, OpenOptions options, int group) {
    this.id =
        IntStream.iterate(0, i -> i + 1)
            .mapToObj(i -> ExtentId.named(name + " " + i))
            .filter(candidate -> Groups.of(candidate, ProcessCluster.GROUPS) == group)
            .findFirst()
            .orElseThrow();
    this.options = options;
    this.group = group;
    this.history = new History(options.pattern().orElseThrow());
  }

  void record(Put put) {
    history.puts.add(put);
    lastPut.set(put.item().address());
  }

  /** Returns the highest address that a stream has to reach. */
  long lastToDeliver() {
    Set<Long> addresses = new HashSet<>();
    history.puts.forEach(put -> addresses.add(put.item().address()));
    history.cancels.forEach(cancel -> addresses.remove(cancel.address()));
    return addresses.stream().max(Long::compare).orElseThrow();
  }

  /** Checks the finished history, with what a client or one replica finds in the extent. */
  void check(Extents extents, String where) {
    List<Violation> violations = Checker.check(history, readAll(extents));
    assertThat(violations.stream().limit(20))
        .as("%d violations in %s of group %d, %s", violations.size(), id, group, where)
        .isEmpty();
  }

  private List<Item> readAll(Extents extents) {
    List<Item> items = new ArrayList<>();
    try (Extent extent = extents.open(id, OpenOptions.existing())) {
      for (long from = 0; from != Position.EOX; ) {
        Page page = extent.getMany(from, Integer.MAX_VALUE, Position.EOX);
        page.messages().forEach(message -> items.add(Payloads.read(message)));
        from = page.next().address();
      }
    }
    return items;
  }
}
