package io.extentd.extent.commit;

/** What the commit path reports, for metrics. Calls must be quick. */
public interface StoreEvents {
  void onCommit(int requests, long bytes, long syncNanos);

  void onCheckpoint(long nanos);
}
