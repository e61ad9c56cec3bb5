package io.extentd.extent.commit;

import io.extentd.AssignedKeys;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Retention;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.journal.Log;
import io.extentd.extent.state.StateMachine;
import io.extentd.extent.state.StoredExtent;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What is done now and then, on one thread: retention, closing idle files, noting clock steps. */
final class Housekeeper implements Runnable {
  static final Duration PERIOD = Duration.ofMillis(500);

  private static final Logger LOG = LoggerFactory.getLogger(Housekeeper.class);
  private static final int IDLE_FILE_PERIODS = 20;
  private static final long CLOCK_STEP_MILLIS = 2000;
  private static final int MAX_PURGES_AT_ONCE = 10_000;

  /** An unchanged extent is read again after this fraction of its maximum age. */
  private static final int AGE_CHECK_DIVISOR = 100;

  /**
   * The state in which an extent was found to have nothing that can go.
   *
   * @param untilMillis when its first timer falls due, if that is all that was read
   */
  private record Checked(Contents contents, Retention retention, long atMillis, long untilMillis) {
    boolean stillHolds(StoredExtent extent, long nowMillis) {
      long patienceMillis = retention.maxAge().toMillis() / AGE_CHECK_DIVISOR;
      return contents.equals(extent.contents())
          && retention.equals(extent.retention())
          && nowMillis < untilMillis
          && (retention.maxAge().isZero() || Math.abs(nowMillis - atMillis) <= patienceMillis);
    }
  }

  /** The ends of the leading messages that are too old, and that are over the size. */
  private record Expired(long agedEnd, long excessEnd) {
    static final Expired NONE = new Expired(0, 0);

    long end() {
      return endSparing(Position.EOX);
    }

    /** Returns the end, given a young message at an address. */
    long endSparing(long young) {
      return Unsigned.max(Unsigned.min(agedEnd, young), excessEnd);
    }
  }

  private final StateMachine machine;
  private final Log log;
  private final Purges purges;
  private final InstantSource clock;
  private Map<StoredExtent, Checked> checked = new HashMap<>();
  private long periods;
  private long clockOffsetMillis;

  Housekeeper(StateMachine machine, Log log, Purges purges, InstantSource clock) {
    this.log = log;
    this.machine = machine;
    this.purges = purges;
    this.clock = clock;
    clockOffsetMillis = clockOffsetMillis();
  }

  @Override
  public void run() {
    try {
      keepHouse();
    } catch (RuntimeException e) {
      // A periodic task that throws is never run again.
      LOG.error("Housekeeping failed, and will be tried again", e);
    }
  }

  private void keepHouse() {
    noteClockStep();
    if (++periods % IDLE_FILE_PERIODS == 0) {
      machine.chunky().closeIdleFiles();
    }
    if (log.isLeading()) {
      if (log.isShared()) {
        // An earlier leader may have ended between a purge and its count.
        Purges.unsettled(machine.catalog()).forEach(purges::owe);
      }
      purges.settleOwed();
      enforceRetention();
    }
  }

  private long clockOffsetMillis() {
    return clock.millis() - TimeUnit.NANOSECONDS.toMillis(System.nanoTime());
  }

  private void noteClockStep() {
    long offset = clockOffsetMillis();
    long step = offset - clockOffsetMillis;
    clockOffsetMillis = offset;
    if (Math.abs(step) > CLOCK_STEP_MILLIS) {
      LOG.warn(
          "The wall clock stepped {} by {}; timers follow it",
          step > 0 ? "ahead" : "back",
          Duration.ofMillis(Math.abs(step)));
    }
  }

  private void enforceRetention() {
    Map<StoredExtent, Checked> before = checked;
    checked = new HashMap<>();
    List<CompletableFuture<?>> started = new ArrayList<>();
    for (StoredExtent extent : machine.catalog().after(null)) {
      if (started.size() < MAX_PURGES_AT_ONCE
          && !extent.retention().equals(Retention.KEEP_ALL)
          && extent.contents().messages() > 0) {
        enforce(extent, before, started);
      }
    }
    started.forEach(CompletableFuture::join);
  }

  /**
   * Starts a purge if one is due. Its end is fixed only when it is decided, so that it spares a
   * message, a consumer or a retention that was acknowledged while the extent was being read.
   */
  private void enforce(
      StoredExtent extent, Map<StoredExtent, Checked> before, List<CompletableFuture<?>> started) {
    Arrivals arrivals = new Arrivals();
    extent.addObserver(arrivals);
    Retention retention = extent.retention();
    Expired expired = expired(extent, retention, before);
    long plannedEnd = Unsigned.max(consumedEnd(extent), expired.end());
    if (!Unsigned.below(extent.contents().floor(), plannedEnd)) {
      extent.removeObserver(arrivals);
      return;
    }
    LongSupplier end =
        () ->
            Unsigned.max(
                consumedEnd(extent),
                retention.equals(extent.retention()) ? expired.endSparing(arrivals.lowest()) : 0);
    started.add(
        purges
            .purgeBelow(extent, end)
            .handle((purged, error) -> true)
            .thenRun(() -> extent.removeObserver(arrivals)));
  }

  private static long consumedEnd(StoredExtent extent) {
    return extent.retention().untilConsumed()
        ? extent.consumers().values().stream().min(Long::compareUnsigned).orElse(0L)
        : 0;
  }

  private Expired expired(
      StoredExtent extent, Retention retention, Map<StoredExtent, Checked> before) {
    long now = clock.millis();
    Checked last = before.get(extent);
    if (last != null && last.stillHolds(extent, now)) {
      checked.put(extent, last);
      return Expired.NONE;
    }
    Contents contents = extent.contents();
    Expired expired = Expired.NONE;
    long untilMillis = 0;
    try {
      if (extent.pattern() == KeyPattern.TIMER) {
        untilMillis = AssignedKeys.millis(contents.ceilingAddress(0).key());
      }
      expired = now < untilMillis ? Expired.NONE : expired(contents, retention, now);
    } catch (ExtentException e) {
      LOG.warn("Cannot apply the retention of {}: {}", extent.id(), e.getMessage());
    }
    // A purge may be refused and leave the extent as it is, so only finding nothing is remembered.
    if (!Unsigned.below(contents.floor(), expired.end())) {
      checked.put(
          extent,
          new Checked(contents, retention, now, now < untilMillis ? untilMillis : Long.MAX_VALUE));
    }
    return expired;
  }

  private static Expired expired(Contents contents, Retention retention, long nowMillis) {
    long maxAgeMillis = retention.maxAge().toMillis();
    return new Expired(
        maxAgeMillis == 0 ? 0 : contents.endOfOlderThan(nowMillis - maxAgeMillis),
        retention.maxBytes() == 0 ? 0 : contents.endOfExcessOver(retention.maxBytes()));
  }
}
