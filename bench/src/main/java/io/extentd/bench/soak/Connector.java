package io.extentd.bench.soak;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.bench.host.Pause;
import io.extentd.client.ExtentClient;
import java.time.Duration;

/** Connects to a daemon that may be restarting. Thread-safe. */
record Connector(String address, Totals totals) {
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final Duration RETRY = Duration.ofMillis(100);

  ExtentClient connect() {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      try {
        ExtentClient client = ExtentClient.builder(address).requestTimeout(PATIENCE).connect();
        totals.connections.increment();
        return client;
      } catch (ExtentException e) {
        if (e.code() != ErrorCode.UNAVAILABLE || System.nanoTime() - deadline > 0) {
          throw e;
        }
        Pause.of(RETRY);
      }
    }
  }
}
