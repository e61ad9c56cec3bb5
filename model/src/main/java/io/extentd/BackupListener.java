package io.extentd;

/** Hears how far a backup has come, on the thread that makes it. Throwing ends the backup. */
@FunctionalInterface
public interface BackupListener {
  void onProgress(long copiedBytes, long totalBytes);
}
