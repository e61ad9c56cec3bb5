package io.extentd.extent.engine;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;

/** Up to {@code count} messages in [from, to), within a byte budget that one message may exceed. */
public record ReadRange(long from, long to, int count, int budgetBytes) {
  private static final int MAX_BUDGET_BYTES = 64 << 20;

  public ReadRange {
    if (count < 1 || budgetBytes < 1) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "a read needs a count and a byte budget of at least 1, not %d and %d"
              .formatted(count, budgetBytes));
    }
    budgetBytes = Math.min(budgetBytes, MAX_BUDGET_BYTES);
  }

  /** Returns the range of the message at an address, if there is one. */
  public static ReadRange only(long address) {
    return new ReadRange(address, address + 1, 1, 1);
  }
}
