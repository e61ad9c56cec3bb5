package io.extentd.extent.index.bogn;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.io.SimulatedDisk;
import java.nio.file.Path;
import java.util.concurrent.Semaphore;

/** Holds up one of the index's threads at its syncs of tables, until they are let through. */
final class Gate implements SimulatedDisk.Interceptor, AutoCloseable {
  private final String thread;
  private final Semaphore passes = new Semaphore(0);

  Gate(SimulatedDisk disk, String thread) {
    this.thread = thread;
    disk.intercept(this);
  }

  @Override
  public void before(SimulatedDisk.Call call, Path path) {
    if (call == SimulatedDisk.Call.SYNC
        && path.toString().endsWith(".bubt")
        && Thread.currentThread().getName().equals(thread)) {
      passes.acquireUninterruptibly();
    }
  }

  void awaitArrival() {
    BognFixture.eventually(
        () -> assertThat(passes.hasQueuedThreads() && passes.availablePermits() == 0).isTrue());
  }

  void letThrough(int syncs) {
    passes.release(syncs);
  }

  @Override
  public void close() {
    letThrough(1 << 20);
  }
}
