package io.extentd.extent.index.bubt;

import java.util.Arrays;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * Brings lines of filters into the cache at once. It works out all their addresses first, because
 * the shorter the loop that reads them, the more reads the processor has under way together. The
 * caller keeps the filters' files open. Not thread-safe.
 */
public final class LinePrefetch {
  private long[] addresses = new long[64];
  private int count;

  @SuppressWarnings("UnusedVariable") // Without it the compiler would drop the reads.
  private long sum;

  /** Asks for a hash's line of each filter. */
  public void add(KeyFilter[] filters, long hash) {
    for (KeyFilter filter : filters) {
      filter.prefetch(hash, this);
    }
  }

  /** Takes a native address, or an offset in an array, which may move and so is read at once. */
  void add(byte @Nullable [] base, long address) {
    if (base != null) {
      sum += base[(int) (address - BufferUtil.ARRAY_BASE_OFFSET)];
      return;
    }
    if (count == addresses.length) {
      addresses = Arrays.copyOf(addresses, 2 * count);
    }
    addresses[count++] = address;
  }

  /** Reads the lines that were asked for. */
  public void run() {
    long[] lines = addresses;
    long read = 0;
    for (int i = count - 1; i >= 0; i--) {
      read += UnsafeApi.getLong(lines[i]);
    }
    sum += read;
    count = 0;
  }
}
