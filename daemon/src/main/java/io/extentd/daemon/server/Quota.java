package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.concurrent.atomic.AtomicInteger;

/** A limit on how many of a thing the server has. Thread-safe. */
final class Quota {
  private final String things;
  private final int limit;
  private final AtomicInteger used = new AtomicInteger();

  /** {@code things} is also the last part of the setting that raises it. */
  Quota(String things, int limit) {
    this.things = things;
    this.limit = limit;
  }

  int used() {
    return used.get();
  }

  /** Takes one, or throws {@code LIMIT_EXCEEDED}. */
  void take() {
    if (used.getAndUpdate(count -> Math.min(count + 1, limit)) >= limit) {
      throw new ExtentException(
          ErrorCode.LIMIT_EXCEEDED,
          "the daemon has its limit of %d %s; close some, or raise limits.%s"
              .formatted(limit, things, things));
    }
  }

  void give() {
    used.decrementAndGet();
  }
}
