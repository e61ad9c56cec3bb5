package io.extentd.extent.index.llrb;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;

/**
 * How to make a tree. Start from {@link #LLRB} or {@link #MVCC}.
 *
 * @param mvcc whether every write copies the nodes that it changes, so that readers never wait
 * @param capacityBytes how much native memory the tree may take
 * @param sequence the sequence number to start from; the first mutation takes the next
 */
public record LlrbOptions(boolean mvcc, long capacityBytes, long sequence) {
  private static final long DEFAULT_CAPACITY_BYTES = 1L << 30;

  /** Writes copy only what an open snapshot sees. A new reader waits for a write in progress. */
  public static final LlrbOptions LLRB = new LlrbOptions(false, DEFAULT_CAPACITY_BYTES, 0);

  /** Writes always copy, and readers never wait. */
  public static final LlrbOptions MVCC = new LlrbOptions(true, DEFAULT_CAPACITY_BYTES, 0);

  public LlrbOptions {
    if (capacityBytes < 1 || sequence < 0) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "a tree takes a capacity above 0 and a sequence number that is not negative");
    }
  }

  public LlrbOptions withCapacityBytes(long bytes) {
    return new LlrbOptions(mvcc, bytes, sequence);
  }

  public LlrbOptions withSequence(long number) {
    return new LlrbOptions(mvcc, capacityBytes, number);
  }
}
