package io.extentd.daemon.server;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The connections that have not yet proved who they are. Each may hold a TLS handshake, so they are
 * few, and those that dawdle make way for newcomers. Thread-safe.
 */
final class Strangers {
  /** Until then a connection keeps its place, or a crowd of honest ones would cut each other. */
  private static final long GRACE_NANOS = SECONDS.toNanos(1);

  private final int limit;
  private final Map<Connection, Long> arrivalNanos = new LinkedHashMap<>();

  Strangers(int limit) {
    this.limit = limit;
  }

  /** Counts a connection, or throws {@code LIMIT_EXCEEDED}. */
  synchronized void enter(Connection newcomer, long nowNanos) {
    if (arrivalNanos.size() == limit) {
      Map.Entry<Connection, Long> first = arrivalNanos.entrySet().iterator().next();
      if (nowNanos - first.getValue() < GRACE_NANOS) {
        throw crowded();
      }
      Connection oldest = first.getKey();
      arrivalNanos.remove(oldest);
      oldest.post(() -> oldest.turnAway(crowded()));
    }
    arrivalNanos.put(newcomer, nowNanos);
  }

  synchronized void leave(Connection connection) {
    arrivalNanos.remove(connection);
  }

  private ExtentException crowded() {
    return new ExtentException(
        ErrorCode.LIMIT_EXCEEDED,
        "%d connections are in their handshakes; try again, or raise limits.handshakes"
            .formatted(limit));
  }
}
