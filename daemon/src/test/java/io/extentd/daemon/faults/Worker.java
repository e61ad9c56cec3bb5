package io.extentd.daemon.faults;

/** One client's part in the load, as steps that one thread repeats. */
interface Worker {
  /** Returns whether the cluster has answered or delivered something in this step. */
  boolean step();

  /** Completes what is under way. Workers that only read do so after all that write. */
  default void finish() {}
}
