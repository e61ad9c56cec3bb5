package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.daemon.server.LeakCheck;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Waits for what other threads must give back, at less cost for each wait than Awaitility's. */
final class Leaks {
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final long before = LeakCheck.buffersOut();

  void awaitNoBuffers() {
    awaitNone("of the pooled buffers", () -> LeakCheck.buffersOut() <= before);
  }

  static void awaitNone(String what, BooleanSupplier givenBack) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!givenBack.getAsBoolean()) {
      assertThat(System.nanoTime() - deadline).as("something %s is left", what).isNegative();
      LockSupport.parkNanos(50_000);
    }
  }
}
