package io.extentd.bench.workload;

import io.extentd.bench.report.Sample;
import java.io.IOException;

/** A workload that is ready on one system. A check that does not hold is an exception. */
@FunctionalInterface
public interface Trial {
  /**
   * Does the work once, and checks it.
   *
   * @param name a name that no other run has, for what this one creates
   */
  Sample run(String name) throws IOException;

  /**
   * Adds to a run's sample what can be measured only by harming the system. It is called once for
   * each run, after the last, so that no run meets a server that has just been restarted.
   */
  default void disrupt(String name, Sample sample) throws IOException {}

  /** Checks what the runs shared, after the last. */
  default void finish() {}
}
