package io.extentd.daemon.server;

import io.extentd.extent.ExtentStore;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/** A connection's handle, which stays open in the store until its last read has ended. */
final class Handle {
  final ExtentStore extent;

  /** For the connection's event loop only. */
  final Set<Subscription> subscriptions = new HashSet<>();

  private final Quota quota;
  private final AtomicInteger references = new AtomicInteger(1);

  Handle(ExtentStore extent, Quota quota) {
    this.extent = extent;
    this.quota = quota;
  }

  void retain() {
    references.incrementAndGet();
  }

  void release() {
    if (references.decrementAndGet() == 0) {
      extent.close();
      quota.give();
    }
  }
}
