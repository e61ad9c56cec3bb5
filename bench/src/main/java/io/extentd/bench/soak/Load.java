package io.extentd.bench.soak;

/** One thread's share of the soak. It throws at the first thing that is wrong. */
interface Load extends AutoCloseable {
  /** Does a little work, and returns no sooner than a deadline of {@link System#nanoTime}. */
  void step(long deadlineNanos);

  /** Checks all that is still stored. */
  void finish();

  @Override
  void close();
}
