package io.extentd.extent.memory;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * Allocates chunks of native memory, each of a slab size. A chunk is known by its address, which is
 * a multiple of 8 and never 0, and its bytes start out undefined. Not thread-safe.
 *
 * <p>The arena holds nothing at first, and grows a page at a time up to its capacity. A page that
 * empties is free for any slab to take.
 */
public final class Arena implements AutoCloseable {
  /** The largest slab size. */
  public static final int MAX_CHUNK_BYTES = SlabSizes.LARGEST;

  private final long capacityBytes;
  private final Regions regions = new Regions();
  private final @Nullable Slab[] slabs = new Slab[SlabSizes.COUNT];
  private long heapBytes;
  private long allocatedBytes;
  private long overheadBytes;
  private boolean released;

  public Arena(long capacityBytes) {
    if (capacityBytes < 1) {
      throw invalid("an arena's capacity must be above 0, not " + capacityBytes);
    }
    this.capacityBytes = capacityBytes;
  }

  /** Returns every slab size, in order. */
  public static List<Integer> slabSizes() {
    return IntStream.range(0, SlabSizes.COUNT).map(SlabSizes::size).boxed().toList();
  }

  /**
   * Allocates a chunk from the smallest slab that holds a size.
   *
   * @throws ExtentException with {@link ErrorCode#LIMIT_EXCEEDED} if the arena is full
   */
  public long allocate(int size) {
    return allocate(size, capacityBytes);
  }

  /** As {@link #allocate}, for a size that must be one of {@link #slabSizes}. */
  public long allocateSlab(int slabSize) {
    int nearest = SlabSizes.size(slabIndex(slabSize));
    if (nearest != slabSize) {
      throw invalid(slabSize + " is not a slab size; the next one up is " + nearest);
    }
    return allocate(slabSize);
  }

  /**
   * As {@link #allocate}, but past the capacity if need be. It is for an owner that must allocate a
   * little in order to free more, and could otherwise never leave a full arena.
   */
  public long overdraw(int size) {
    return allocate(size, Long.MAX_VALUE);
  }

  /** Frees a chunk. An address that is not a chunk in use is refused. */
  public void free(long chunk) {
    Page page = pageAround(chunk);
    Slab slab = page.slab;
    slab.free(page, indexIn(page, chunk));
    allocatedBytes -= slab.size;
    // Keeping the current page saves making it again when one chunk comes and goes.
    if (page.isEmpty() && (page != slab.current() || page.bytes > Slab.FULL_PAGE_BYTES)) {
      dropPage(page);
    }
  }

  /** Returns the size of the slab that a chunk came from. */
  public int slabSize(long chunk) {
    Page page = pageAround(chunk);
    indexIn(page, chunk);
    return page.slab.size;
  }

  /** Returns how many bytes a chunk holds. It has no header, so that is its whole slab size. */
  public int usableLength(long chunk) {
    return slabSize(chunk);
  }

  /** Copies an array to an offset in a chunk. */
  public void write(long chunk, int offset, byte[] source) {
    Objects.checkFromIndexSize(offset, source.length, usableLength(chunk));
    UnsafeApi.copyMemory(source, BufferUtil.ARRAY_BASE_OFFSET, null, chunk + offset, source.length);
  }

  /** Fills an array from an offset in a chunk. */
  public void read(long chunk, int offset, byte[] target) {
    Objects.checkFromIndexSize(offset, target.length, usableLength(chunk));
    UnsafeApi.copyMemory(null, chunk + offset, target, BufferUtil.ARRAY_BASE_OFFSET, target.length);
  }

  /** Returns the size of all pages, which is what counts against the capacity. */
  public long heapBytes() {
    return heapBytes;
  }

  public ArenaStatistics statistics() {
    List<ArenaStatistics.SlabUse> uses = new ArrayList<>();
    for (Slab slab : slabs) {
      if (slab != null && slab.use().heapBytes() > 0) {
        uses.add(slab.use());
      }
    }
    return new ArenaStatistics(capacityBytes, heapBytes, allocatedBytes, overheadBytes, uses);
  }

  /** Frees every chunk. The system gets the memory back soon after. Later use is refused. */
  public void release() {
    released = true;
    regions.release();
    Arrays.fill(slabs, null);
    heapBytes = 0;
    allocatedBytes = 0;
    overheadBytes = 0;
  }

  /** As {@link #release}. */
  @Override
  public void close() {
    release();
  }

  private long allocate(int size, long limitBytes) {
    int index = slabIndex(size);
    Slab slab = slabs[index];
    if (slab == null) {
      checkOpen();
      slab = new Slab(SlabSizes.size(index));
      slabs[index] = slab;
    }
    long chunk = slab.allocate();
    if (chunk == 0) {
      addPage(slab, limitBytes);
      chunk = slab.allocate();
    }
    allocatedBytes += slab.size;
    return chunk;
  }

  private void addPage(Slab slab, long limitBytes) {
    int pageBytes = slab.nextPageBytes(limitBytes - heapBytes);
    if (pageBytes > limitBytes - heapBytes) {
      dropEmptyPages();
    }
    if (pageBytes > limitBytes - heapBytes) {
      throw new ExtentException(
          ErrorCode.LIMIT_EXCEEDED,
          ("the arena has no room for %d more bytes: its pages take %d of a capacity of %d;"
                  + " free some memory, or raise the capacity")
              .formatted(slab.size, heapBytes, capacityBytes));
    }
    Page page = regions.takePage(slab, pageBytes);
    slab.add(page);
    heapBytes += page.bytes;
    overheadBytes += page.overheadBytes();
  }

  private void dropEmptyPages() {
    for (Slab slab : slabs) {
      Page page = slab == null ? null : slab.current();
      if (page != null && page.isEmpty()) {
        dropPage(page);
      }
    }
  }

  private void dropPage(Page page) {
    page.slab.remove(page);
    regions.returnPage(page);
    heapBytes -= page.bytes;
    overheadBytes -= page.overheadBytes();
  }

  private Page pageAround(long chunk) {
    Page page = regions.pageAt(chunk);
    if (page == null) {
      checkOpen();
      throw notAChunk(chunk);
    }
    return page;
  }

  private static int indexIn(Page page, long chunk) {
    int index = page.indexOf(chunk);
    if (index < 0) {
      throw notAChunk(chunk);
    }
    return index;
  }

  private static int slabIndex(int size) {
    if (size < 1 || size > MAX_CHUNK_BYTES) {
      throw invalid("a chunk is 1 to " + MAX_CHUNK_BYTES + " bytes, not " + size);
    }
    return SlabSizes.indexFor(size);
  }

  private void checkOpen() {
    if (released) {
      throw new ExtentException(ErrorCode.CLOSED, "the arena has been released");
    }
  }

  private static ExtentException notAChunk(long address) {
    return invalid(
        "0x" + Long.toHexString(address) + " is not a chunk of this arena, or has been freed");
  }

  private static ExtentException invalid(String detail) {
    return new ExtentException(ErrorCode.INVALID_ARGUMENT, detail);
  }
}
