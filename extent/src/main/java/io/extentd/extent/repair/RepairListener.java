package io.extentd.extent.repair;

/** Hears how a verification or a repair goes, on the thread that runs it. */
public interface RepairListener extends ProgressListener {
  void found(Finding finding);

  /** Takes how much of the current pass is done. A repair has a second pass. */
  @Override
  default void progress(long doneBytes, long totalBytes) {}
}
