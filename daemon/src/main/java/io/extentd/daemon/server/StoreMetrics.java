package io.extentd.daemon.server;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.codahale.metrics.Histogram;
import com.codahale.metrics.Meter;
import com.codahale.metrics.MetricRegistry;
import com.codahale.metrics.Timer;
import io.extentd.daemon.metrics.Distribution;
import io.extentd.extent.StoreObserver;

/** Records the store's events as metrics. Thread-safe. */
final class StoreMetrics implements StoreObserver {
  private final Histogram commitRequests;
  private final Meter commitBytes;
  private final Timer syncs;
  private final Timer checkpoints;
  private final Timer lateness;

  StoreMetrics(MetricRegistry registry) {
    commitRequests =
        registry.histogram("store.commit.requests", () -> new Histogram(new Distribution()));
    commitBytes = registry.meter("store.commit.bytes");
    syncs = ServerMetrics.timer(registry, "store.commit.sync");
    checkpoints = ServerMetrics.timer(registry, "store.checkpoints");
    lateness = ServerMetrics.timer(registry, "store.timers.lateness");
  }

  @Override
  public void onCommit(int requests, long bytes, long syncNanos) {
    commitRequests.update(requests);
    commitBytes.mark(bytes);
    syncs.update(syncNanos, NANOSECONDS);
  }

  @Override
  public void onCheckpoint(long nanos) {
    checkpoints.update(nanos, NANOSECONDS);
  }

  @Override
  public void onTimersReleased(long latenessMillis) {
    lateness.update(latenessMillis, MILLISECONDS);
  }
}
