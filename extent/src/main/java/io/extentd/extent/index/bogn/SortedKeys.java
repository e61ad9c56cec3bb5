package io.extentd.extent.index.bogn;

import java.util.Arrays;

/** Searches arrays of keys in ascending order. */
final class SortedKeys {
  private SortedKeys() {}

  /** Returns the index of the first key at or above one, or the array's length if there is none. */
  static int ceiling(byte[][] keys, byte[] key, int keyLength) {
    int low = 0;
    int high = keys.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      byte[] other = keys[middle];
      if (Arrays.compareUnsigned(other, 0, other.length, key, 0, keyLength) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
}
