package io.extentd.extent;

/** Hears what a store does, for metrics. Calls come from its threads, and must be quick. */
public interface StoreObserver {
  /** A commit round made this many requests and bytes durable, and spent this long in syncs. */
  default void onCommit(int requests, long bytes, long syncNanos) {}

  /** A checkpoint took this long, in the background. */
  default void onCheckpoint(long nanos) {}

  /** Timers were released to streams, this long after the first of them fell due. */
  default void onTimersReleased(long latenessMillis) {}
}
