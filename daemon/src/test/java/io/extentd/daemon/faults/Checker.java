package io.extentd.daemon.faults;

import static io.extentd.daemon.faults.Violation.Kind.CAME_BACK;
import static io.extentd.daemon.faults.Violation.Kind.CANCELLED_TIMER_DELIVERED;
import static io.extentd.daemon.faults.Violation.Kind.DOUBLED;
import static io.extentd.daemon.faults.Violation.Kind.EARLY_TIMER;
import static io.extentd.daemon.faults.Violation.Kind.LOST;
import static io.extentd.daemon.faults.Violation.Kind.MOVED;
import static io.extentd.daemon.faults.Violation.Kind.PHANTOM;
import static io.extentd.daemon.faults.Violation.Kind.POSITION_LOST;
import static io.extentd.daemon.faults.Violation.Kind.REORDERED;
import static io.extentd.daemon.faults.Violation.Kind.STALE_READ;
import static io.extentd.daemon.faults.Violation.Kind.STREAM_GAP;
import static io.extentd.daemon.faults.Violation.Kind.STREAM_REPEAT;

import io.extentd.AssignedKeys;
import io.extentd.KeyPattern;
import io.extentd.daemon.faults.History.Cancel;
import io.extentd.daemon.faults.History.Delivered;
import io.extentd.daemon.faults.History.Event;
import io.extentd.daemon.faults.History.Get;
import io.extentd.daemon.faults.History.Item;
import io.extentd.daemon.faults.History.Mark;
import io.extentd.daemon.faults.History.Overtaken;
import io.extentd.daemon.faults.History.Purge;
import io.extentd.daemon.faults.History.Put;
import io.extentd.daemon.faults.History.SeekLast;
import io.extentd.daemon.faults.History.Span;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/** Holds a finished history, and what its extent has in the end, against the promises. */
final class Checker {
  private static final long END_OF_TIME = Long.MAX_VALUE;

  private final History history;
  private final Set<Item> stored;
  private final List<Violation> violations = new ArrayList<>();
  private final NavigableMap<Long, Put> puts = new TreeMap<>();
  private final Map<List<Integer>, Item> byIdentity = new HashMap<>();
  private final Map<Long, Span> cancels = new HashMap<>();
  private final HighWater purgesBegun = new HighWater();
  private final HighWater purgesDone = new HighWater();

  private Checker(History history, List<Item> stored) {
    this.history = history;
    this.stored = new LinkedHashSet<>(stored);
    for (Put put : history.puts) {
      Put other = puts.put(put.item().address(), put);
      if (other != null) {
        report(MOVED, "one address for " + other + " and " + put);
      }
      byIdentity.put(put.item().identity(), put.item());
    }
    for (Cancel cancel : history.cancels) {
      cancels.put(cancel.address(), cancel.span());
    }
    for (Purge purge : history.purges) {
      purgesBegun.raise(purge.span().invokedNanos(), purge.address());
      purgesDone.raise(purge.span().returnedNanos(), purge.address());
    }
  }

  static List<Violation> check(History history, List<Item> stored) {
    Checker checker = new Checker(history, stored);
    checker.checkStored();
    checker.checkGets();
    checker.checkMarks();
    history.streams.forEach(checker::checkStream);
    if (history.pattern == KeyPattern.INCREASING) {
      checker.checkOrder();
      checker.checkSeeks();
    }
    return checker.violations;
  }

  private void checkStored() {
    for (Item item : stored) {
      checkAcknowledged(item, "stored");
      if (isRemoved(item.address(), END_OF_TIME)) {
        report(CAME_BACK, item.toString());
      }
    }
    for (Put put : puts.values()) {
      if (!stored.contains(put.item()) && !mayBeRemoved(put.item().address(), END_OF_TIME)) {
        report(LOST, put.toString());
      }
    }
  }

  private void checkAcknowledged(Item item, String how) {
    Put put = puts.get(item.address());
    if (put != null && put.item().equals(item)) {
      return;
    }
    Item acknowledged = byIdentity.get(item.identity());
    if (acknowledged == null) {
      report(PHANTOM, how + " " + item);
    } else {
      boolean twice = acknowledged.address() != item.address() && stored.contains(acknowledged);
      report(twice ? DOUBLED : MOVED, how + " " + item + ", acknowledged " + acknowledged);
    }
  }

  private void checkOrder() {
    Map<Integer, Integer> sequences = new HashMap<>();
    Put latestInvoked = null;
    long key = -1;
    for (Put put : puts.values()) {
      Item item = put.item();
      Integer before = sequences.put(item.producer(), item.sequence());
      if ((before != null && before >= item.sequence()) || item.key() <= key) {
        report(REORDERED, put + " follows sequence " + before + " and key " + key);
      }
      key = item.key();
      if (latestInvoked != null && put.span().isBefore(latestInvoked.span())) {
        report(REORDERED, put + " is behind " + latestInvoked);
      }
      if (latestInvoked == null
          || put.span().invokedNanos() > latestInvoked.span().invokedNanos()) {
        latestInvoked = put;
      }
    }
  }

  private void checkGets() {
    for (Get get : history.gets) {
      get.found().ifPresent(item -> checkAcknowledged(item, "read"));
      Put put = puts.get(get.address());
      boolean stale =
          get.found().isPresent()
              ? isRemoved(get.address(), get.span().invokedNanos())
              : put != null
                  && put.span().isBefore(get.span())
                  && !mayBeRemoved(get.address(), get.span().returnedNanos());
      if (stale) {
        report(STALE_READ, get + " after " + put);
      }
    }
  }

  /** A seek must know every put that was acknowledged, or that another seek found, before it. */
  private void checkSeeks() {
    HighWater known = new HighWater();
    puts.forEach((address, put) -> known.raise(put.span().returnedNanos(), address));
    for (SeekLast seek : history.seeks) {
      if (seek.found().exists()) {
        known.raise(seek.span().returnedNanos(), seek.found().address());
        Put put = puts.get(seek.found().address());
        if (put == null || put.item().key() != seek.found().key()) {
          report(put == null ? PHANTOM : MOVED, seek + ", acknowledged " + put);
        }
      }
    }
    for (SeekLast seek : history.seeks) {
      long least = known.before(seek.span().invokedNanos());
      long found =
          seek.found().exists()
              ? seek.found().address()
              : purgesBegun.before(seek.span().returnedNanos());
      if (found < least) {
        report(STALE_READ, seek + " when " + least + " was known");
      }
    }
  }

  private void checkMarks() {
    HighWater begun = new HighWater();
    HighWater done = new HighWater();
    for (Mark commit : history.commits) {
      begun.raise(commit.span().invokedNanos(), commit.nextAddress());
      done.raise(commit.span().returnedNanos(), commit.nextAddress());
    }
    for (Mark read : history.marksRead) {
      long least = done.before(read.span().invokedNanos());
      long most = Math.max(0, begun.before(read.span().returnedNanos()));
      if (read.nextAddress() < least || read.nextAddress() > most) {
        report(POSITION_LOST, read + " is not from " + least + " to " + most);
      }
    }
  }

  private void checkStream(String name, Collection<Event> events) {
    long reached = -1;
    for (Event event : events) {
      if (event instanceof Delivered delivered) {
        long address = delivered.item().address();
        checkDelivery(name, delivered);
        if (address <= reached) {
          report(STREAM_REPEAT, name + " got " + delivered + " after " + reached);
        } else {
          checkSkipped(name, reached, address);
          reached = address;
        }
      } else if (event instanceof Overtaken overtaken) {
        if (overtaken.address() > purgesBegun.before(END_OF_TIME)) {
          report(STREAM_GAP, name + " got " + overtaken + ", and no purge went so far");
        }
        reached = Math.max(reached, overtaken.address());
      }
    }
    checkSkipped(name, reached, Long.MAX_VALUE);
  }

  private void checkDelivery(String name, Delivered delivered) {
    Item item = delivered.item();
    checkAcknowledged(item, name + " got");
    Put put = puts.get(item.address());
    if (history.pattern != KeyPattern.TIMER || put == null) {
      return;
    }
    long dueMillis = Math.max(put.dueMillis(), AssignedKeys.time(item.key()).toEpochMilli());
    if (delivered.wallMillis() < dueMillis) {
      report(EARLY_TIMER, name + " got " + delivered + ", due at " + dueMillis);
    }
    if (cancels.containsKey(item.address())) {
      report(CANCELLED_TIMER_DELIVERED, name + " got " + delivered);
    }
  }

  private void checkSkipped(String name, long after, long before) {
    for (Put put : puts.subMap(after, false, before, false).values()) {
      if (!cancels.containsKey(put.item().address())) {
        report(STREAM_GAP, name + " missed " + put);
      }
    }
  }

  private boolean isRemoved(long address, long nanos) {
    Span cancel = cancels.get(address);
    return address <= purgesDone.before(nanos)
        || (cancel != null && cancel.returnedNanos() < nanos);
  }

  private boolean mayBeRemoved(long address, long nanos) {
    Span cancel = cancels.get(address);
    return address <= purgesBegun.before(nanos)
        || (cancel != null && cancel.invokedNanos() < nanos);
  }

  private void report(Violation.Kind kind, String detail) {
    violations.add(new Violation(kind, detail));
  }

  /** The highest address that had been reached at each time. */
  private static final class HighWater {
    private final NavigableMap<Long, Long> steps = new TreeMap<>();

    void raise(long nanos, long address) {
      Map.Entry<Long, Long> earlier = steps.floorEntry(nanos);
      if (earlier != null && earlier.getValue() >= address) {
        return;
      }
      steps.put(nanos, address);
      Iterator<Long> later = steps.tailMap(nanos, false).values().iterator();
      while (later.hasNext() && later.next() <= address) {
        later.remove();
      }
    }

    /** Returns -1 if there was none. */
    long before(long nanos) {
      Map.Entry<Long, Long> step = steps.lowerEntry(nanos);
      return step == null ? -1 : step.getValue();
    }
  }
}
