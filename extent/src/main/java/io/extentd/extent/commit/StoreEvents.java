package io.extentd.extent.commit;

/** What the commit path reports, for metrics. Calls must be quick. */
public interface StoreEvents {
  StoreEvents NONE =
      new StoreEvents() {
        @Override
        public void onCommit(int requests, long bytes, long syncNanos) {}

        @Override
        public void onCheckpoint(long nanos) {}
      };

  void onCommit(int requests, long bytes, long syncNanos);

  void onCheckpoint(long nanos);
}
