package io.extentd.extent.repair;

import java.util.function.LongConsumer;

/** Adds up the bytes of a pass, and tells a listener now and then. Not thread-safe. */
final class Meter implements LongConsumer {
  private static final long STEP_BYTES = 1 << 20;

  private final ProgressListener listener;
  private final long totalBytes;
  private long doneBytes;
  private long toldBytes;

  Meter(ProgressListener listener, long totalBytes) {
    this.listener = listener;
    this.totalBytes = totalBytes;
  }

  @Override
  public void accept(long bytes) {
    doneBytes = Math.min(totalBytes, doneBytes + bytes);
    if (doneBytes - toldBytes >= STEP_BYTES
        || (doneBytes == totalBytes && toldBytes < totalBytes)) {
      toldBytes = doneBytes;
      listener.progress(doneBytes, totalBytes);
    }
  }
}
