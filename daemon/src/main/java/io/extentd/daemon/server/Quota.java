package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A limit on how many of a thing all connections have. The last of them are kept for connections
 * that have few, so that one that hoards does not shut the others out. Thread-safe.
 */
final class Quota {
  private static final int FEW = 8;

  private final String things;
  private final int limit;
  private final int kept;
  private final AtomicInteger used = new AtomicInteger();

  /** {@code things} is also the last part of the setting that raises it. */
  Quota(String things, int limit, int connections) {
    this.things = things;
    this.limit = limit;
    this.kept = (int) Math.min(limit / 4, (long) FEW * connections);
  }

  int used() {
    return used.get();
  }

  /** Takes one, or throws {@code LIMIT_EXCEEDED}. */
  void take() {
    take(0);
  }

  /** The same for a connection that has so many already. */
  void take(int held) {
    int most = held < FEW ? limit : limit - kept;
    int before = used.getAndUpdate(count -> count < most ? count + 1 : count);
    if (before >= most) {
      String share = held < FEW ? "" : ", " + held + " of them on this connection";
      throw new ExtentException(
          ErrorCode.LIMIT_EXCEEDED,
          "the daemon has %d %s%s; close some, or raise limits.%s"
              .formatted(before, things, share, things));
    }
  }

  void give() {
    used.decrementAndGet();
  }
}
