package io.extentd.extent.memory;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.io.JvmFlags;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An arena's regions, in order of address: the source of its pages. Not thread-safe. */
final class Regions {
  /** An arena's first regions double in size up to this total, so that small ones are cheap. */
  private static final int SMALL_TOTAL_BYTES = 256 * 1024;

  private final List<Region> regions = new ArrayList<>();
  private long reservedBytes;

  Page takePage(Slab slab, int pageBytes) {
    for (Region region : regions) {
      Page page = region.takePage(slab, pageBytes);
      if (page != null) {
        return page;
      }
    }
    long small = Math.max(pageBytes, reservedBytes);
    boolean staysSmall = reservedBytes + small <= SMALL_TOTAL_BYTES;
    Region region =
        newRegion(staysSmall ? (int) small : Math.max(pageBytes, NativeMemory.LARGE_BYTES));
    regions.add(region);
    regions.sort(Comparator.comparingLong(each -> each.address));
    reservedBytes += region.bytes;
    return Objects.requireNonNull(region.takePage(slab, pageBytes));
  }

  void returnPage(Page page) {
    Region region = Objects.requireNonNull(regionAt(page.address));
    region.returnPage(page);
    if (region.isEmpty()) {
      regions.remove(region);
      reservedBytes -= region.bytes;
      region.release();
    }
  }

  @Nullable Page pageAt(long address) {
    Region region = regionAt(address);
    return region == null ? null : region.pageAt(address);
  }

  void release() {
    regions.forEach(Region::release);
    regions.clear();
    reservedBytes = 0;
  }

  private @Nullable Region regionAt(long address) {
    int low = 0;
    int high = regions.size() - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      Region region = regions.get(middle);
      if (address < region.address) {
        high = middle - 1;
      } else if (address >= region.address + region.bytes) {
        low = middle + 1;
      } else {
        return region;
      }
    }
    return null;
  }

  private static Region newRegion(int bytes) {
    JvmFlags.require();
    try {
      return new Region(bytes);
    } catch (OutOfMemoryError e) {
      throw new ExtentException(
          ErrorCode.LIMIT_EXCEEDED,
          "the system refused " + bytes + " more bytes of memory; lower the memory settings",
          e);
    }
  }
}
