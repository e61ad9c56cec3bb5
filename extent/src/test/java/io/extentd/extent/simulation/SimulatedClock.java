package io.extentd.extent.simulation;

import java.time.Instant;
import java.time.InstantSource;
import java.util.function.Supplier;

/**
 * The store's wall clock, through which the simulation also steers two of its threads: each reads
 * the time before it acts. Thread-safe.
 */
final class SimulatedClock implements InstantSource {
  private Instant now = Instant.parse("2030-01-01T00:00:00Z");
  private volatile boolean keepsHouse;

  @Override
  public synchronized Instant instant() {
    if (!keepsHouse && Thread.currentThread().getName().equals("extentd-housekeeper")) {
      throw new IllegalStateException("the seed says when to keep house, and real time does not");
    }
    return now;
  }

  synchronized void step(long millis) {
    now = now.plusMillis(millis);
  }

  /** Holds the commit thread while requests are sent, so that it finds them all waiting. */
  synchronized <T> T together(Supplier<T> sending) {
    return sending.get();
  }

  /** Lets the housekeeper work during a call. */
  void keepingHouse(Runnable call) {
    keepsHouse = true;
    call.run();
    keepsHouse = false;
  }
}
