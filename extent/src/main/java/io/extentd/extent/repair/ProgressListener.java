package io.extentd.extent.repair;

/** Hears how much of a tool's current pass is done. */
public interface ProgressListener {
  void progress(long doneBytes, long totalBytes);
}
