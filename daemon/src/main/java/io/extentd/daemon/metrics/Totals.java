package io.extentd.daemon.metrics;

import io.extentd.ConsumerInfo;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.extent.commit.Overview;
import io.extentd.extent.state.Backlog;
import io.extentd.extent.state.StoredExtent;

/** Sums over all extents. It is filled by one thread, and does not change afterwards. */
final class Totals {
  long extents;
  long unreadableExtents;
  long messages;
  long bytes;
  long consumers;
  long lagMessages;
  long maxLagMessages;
  long maxLagMillis;
  long timers;
  long overdueTimers;
  long maxOverdueMillis;

  private Totals() {}

  static Totals of(Overview store) {
    Totals totals = new Totals();
    for (StoredExtent extent : store.extents()) {
      totals.extents++;
      totals.messages += extent.contents().messages();
      totals.bytes += extent.contents().bytes();
      try {
        totals.addBacklog(extent, store.backlog(extent));
      } catch (ExtentException e) {
        totals.unreadableExtents++;
      }
    }
    return totals;
  }

  private void addBacklog(StoredExtent extent, Backlog backlog) {
    for (ConsumerInfo consumer : backlog.consumers()) {
      consumers++;
      lagMessages += consumer.lag();
      maxLagMessages = Math.max(maxLagMessages, consumer.lag());
      maxLagMillis = Math.max(maxLagMillis, consumer.lagTime().toMillis());
    }
    if (extent.pattern() == KeyPattern.TIMER) {
      timers += extent.contents().messages();
      Backlog.Overdue overdue = backlog.overdue();
      overdueTimers += overdue.count().messages();
      maxOverdueMillis = Math.max(maxOverdueMillis, overdue.age().toMillis());
    }
  }
}
