package io.extentd.daemon.metrics;

import com.codahale.metrics.Gauge;
import com.codahale.metrics.MetricRegistry;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.extent.commit.Overview;
import io.extentd.extent.engine.Count;
import io.extentd.extent.index.bogn.BognStatistics;
import io.extentd.extent.state.StoredExtent;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;

/** The gauges of a store's size and backlog. They read the disk, and only when they are read. */
public final class StoreGauges implements AutoCloseable {
  /** The ends of the periods in which {@link #timersDue} counts. */
  public static final List<Duration> HORIZONS =
      List.of(
          Duration.ofMinutes(1),
          Duration.ofMinutes(10),
          Duration.ofHours(1),
          Duration.ofDays(1),
          Duration.ofDays(7),
          Duration.ofDays(30));

  private static final List<Count> NO_TIMERS = Collections.nCopies(HORIZONS.size() + 1, Count.ZERO);

  private final ExecutorService surveyor =
      Executors.newSingleThreadExecutor(new DefaultThreadFactory("extentd-survey", true));
  private final Overview store;
  private final Refreshed<Totals> totals;
  private final Refreshed<List<Count>> timersDue;

  public StoreGauges(Overview store, MetricRegistry registry) {
    this.store = store;
    totals = new Refreshed<>(() -> Totals.of(store), surveyor);
    timersDue = new Refreshed<>(this::countTimers, surveyor);
    BiConsumer<String, Gauge<Number>> gauge = (name, it) -> registry.register("store." + name, it);
    gauge.accept("extents", total(it -> it.extents));
    gauge.accept("extents.unreadable", total(it -> it.unreadableExtents));
    gauge.accept("messages", total(it -> it.messages));
    gauge.accept("bytes", total(it -> it.bytes));
    gauge.accept("consumers", total(it -> it.consumers));
    gauge.accept("consumers.lag", total(it -> it.lagMessages));
    gauge.accept("consumers.maxlag", total(it -> it.maxLagMessages));
    gauge.accept("consumers.maxlagtime", total(it -> it.maxLagMillis / 1e3));
    gauge.accept("timers", total(it -> it.timers));
    gauge.accept("timers.overdue", total(it -> it.overdueTimers));
    gauge.accept("timers.overduetime", total(it -> it.maxOverdueMillis / 1e3));
    gauge.accept("index.bytes", () -> store.indexes(BognStatistics::diskBytes).sum());
    gauge.accept("index.memory", () -> store.indexes(BognStatistics::memoryBytes).sum());
    gauge.accept("index.levels", () -> store.indexes(BognStatistics::diskLevels).max().orElse(0));
    gauge.accept("index.mergedebt", () -> store.indexes(BognStatistics::mergeDebtBytes).sum());
    gauge.accept("index.merged", () -> store.indexes(BognStatistics::mergedBytes).sum());
    gauge.accept("disk.size", () -> store.space().totalBytes());
    gauge.accept("disk.free", () -> store.space().freeBytes());
    gauge.accept("disk.reserve", () -> store.space().reserveBytes());
  }

  /** Returns how many timers fall due by each of the {@link #HORIZONS}, and then after them. */
  public List<Count> timersDue() {
    return timersDue.get().orElse(List.of());
  }

  /** Until the first survey is over, a total is not a number. */
  private Gauge<Number> total(ToDoubleFunction<Totals> figure) {
    return () -> totals.get().map(figure::applyAsDouble).orElse(Double.NaN);
  }

  private List<Count> countTimers() {
    List<Count> sums = new ArrayList<>(NO_TIMERS);
    for (StoredExtent extent : store.extents()) {
      if (extent.pattern() == KeyPattern.TIMER) {
        List<Count> counts = timersOf(extent);
        for (int i = 0; i < sums.size(); i++) {
          sums.set(i, sums.get(i).plus(counts.get(i)));
        }
      }
    }
    return sums;
  }

  private List<Count> timersOf(StoredExtent extent) {
    try {
      return store.backlog(extent).dueWithin(HORIZONS);
    } catch (ExtentException unreadable) {
      return Collections.nCopies(NO_TIMERS.size(), new Count(0, false));
    }
  }

  @Override
  public void close() {
    surveyor.shutdown();
  }
}
