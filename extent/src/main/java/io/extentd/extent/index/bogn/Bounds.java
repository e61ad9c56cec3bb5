package io.extentd.extent.index.bogn;

import io.extentd.extent.index.bubt.KeyFilter;
import java.util.Arrays;

/** What the bounds of a seek say of the keys between them. */
final class Bounds {
  static final byte[] LOWEST_KEY = new byte[0];

  private Bounds() {}

  /**
   * Returns the length of the filter prefix that all keys from one to another, inclusive, have in
   * common; or -1 if they may have several.
   */
  static int prefixUpTo(byte[] first, byte[] last, int filterPrefix) {
    int mismatch = Arrays.mismatch(first, last);
    if (mismatch < 0) {
      return KeyFilter.prefixLength(first.length, filterPrefix);
    }
    return filterPrefix > 0 && mismatch >= filterPrefix ? filterPrefix : -1;
  }

  /** As {@link #prefixUpTo}, for an exclusive limit. */
  static int prefixBelow(byte[] first, byte[] limit, int filterPrefix) {
    int mismatch = Arrays.mismatch(first, limit);
    if (mismatch == first.length && limit.length == mismatch + 1 && limit[mismatch] == 0) {
      return KeyFilter.prefixLength(first.length, filterPrefix);
    }
    if (filterPrefix == 0 || first.length < filterPrefix) {
      return -1;
    }
    boolean limitIsNextPrefix =
        limit.length == filterPrefix
            && mismatch == filterPrefix - 1
            && (limit[mismatch] & 0xFF) == (first[mismatch] & 0xFF) + 1;
    return mismatch >= filterPrefix || limitIsNextPrefix ? filterPrefix : -1;
  }
}
