package io.extentd.client;

import io.extentd.Positions;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * The positions that an {@link io.extentd.ExtentListener} would get, to be polled. One thread
 * polls; any may close.
 */
public final class RemoteWatch implements AutoCloseable {
  private final WatchSubscription subscription;

  RemoteWatch(WatchSubscription subscription) {
    this.subscription = subscription;
  }

  /**
   * Returns the next positions, or none if none come in time.
   *
   * @throws io.extentd.ExtentException why the watch has ended, after its last position: {@code
   *     LAGGED} (on a single daemon's rockstor extent also after a reconnect), {@code DELETED},
   *     {@code UNAVAILABLE}, {@code NO_QUORUM} or {@code CLOSED}
   */
  public Positions poll(Duration timeout) {
    long startNanos = System.nanoTime();
    long timeoutNanos = Math.max(0, TimeUnit.NANOSECONDS.convert(timeout));
    Positions positions;
    do {
      long leftNanos = timeoutNanos - (System.nanoTime() - startNanos);
      positions = subscription.poll(Duration.ofNanos(leftNanos));
    } while (positions != null && positions.isEmpty());
    return positions == null ? Positions.EMPTY : positions;
  }

  /** Ends the watch. A poll under way throws {@code CLOSED}. */
  @Override
  public void close() {
    subscription.close();
  }
}
