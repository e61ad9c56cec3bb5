package io.extentd.extent;

import io.extentd.Positions;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The watches of a store, and the memory that their queues share. When it is used up, those that
 * are furthest behind are ended. Thread-safe.
 */
final class Watches {
  private static final int LIST_BYTES = 96;
  private static final int REFERENCE_BYTES = 8;

  /** A list of positions in one or more queues, which counts once however many those are. */
  static final class Queued {
    final Positions positions;
    private final AtomicInteger queues = new AtomicInteger();

    private Queued(Positions positions) {
      this.positions = positions;
    }

    long bytes() {
      boolean listed = positions.shape() != Positions.Shape.RUN;
      return LIST_BYTES + (listed ? (long) positions.size() * Long.BYTES : 0);
    }
  }

  private record Backlog(Watch watch, long bytes) {}

  final int maxLag;
  private final long limitBytes;
  private final AtomicLong usedBytes = new AtomicLong();
  private final Set<Watch> open = ConcurrentHashMap.newKeySet();

  /** An extent's watches are given a list one after the other, so they find it here. */
  private volatile Queued latest = new Queued(Positions.EMPTY);

  Watches(int maxLag, long limitBytes) {
    this.maxLag = maxLag;
    this.limitBytes = limitBytes;
  }

  void add(Watch watch) {
    open.add(watch);
  }

  void remove(Watch watch) {
    open.remove(watch);
  }

  /** Counts a list that goes into a queue. */
  @SuppressWarnings("ReferenceEquality") // Only the same list shares its memory.
  Queued take(Positions positions) {
    Queued seen = latest;
    Queued queued = seen.positions == positions ? seen : new Queued(positions);
    latest = queued;
    usedBytes.addAndGet(
        REFERENCE_BYTES + (queued.queues.getAndIncrement() == 0 ? queued.bytes() : 0));
    return queued;
  }

  void give(Queued queued) {
    usedBytes.addAndGet(
        -REFERENCE_BYTES - (queued.queues.decrementAndGet() == 0 ? queued.bytes() : 0));
  }

  /** Ends watches if the memory is used up. The caller must hold no watch's lock. */
  void keepBounds() {
    if (usedBytes.get() <= limitBytes) {
      return;
    }
    List<Backlog> longestFirst =
        open.stream()
            .map(watch -> new Backlog(watch, watch.queuedBytes()))
            .sorted(Comparator.comparingLong(Backlog::bytes).reversed())
            .toList();
    // Going well below the limit keeps this sort rare.
    for (int i = 0; i < longestFirst.size() && usedBytes.get() > limitBytes / 4 * 3; i++) {
      longestFirst.get(i).watch.endForMemory();
    }
  }
}
