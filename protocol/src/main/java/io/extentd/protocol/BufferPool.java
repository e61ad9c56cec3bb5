package io.extentd.protocol;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.PoolArenaMetric;
import io.netty.buffer.PooledByteBufAllocator;
import java.util.stream.Stream;

/**
 * Pools direct buffers, the small ones apart from the large. A chunk is freed only when all of it
 * is, so small buffers that live long would otherwise pin every chunk that large ones have needed.
 * It has few arenas, because each keeps chunks to itself. Thread-safe.
 */
public final class BufferPool extends PooledByteBufAllocator {
  static final int LARGE_BYTES = 64 << 10;

  private static final int PAGE_BYTES = 8 << 10;
  private static final int ORDER_OF_1_MIB = 7;
  private static final int ORDER_OF_4_MIB = 9;

  private final PooledByteBufAllocator large =
      new PooledByteBufAllocator(true, 0, 1, PAGE_BYTES, ORDER_OF_4_MIB, 0, 0, false);

  BufferPool() {
    super(true, 0, 2, PAGE_BYTES, ORDER_OF_1_MIB, 64, 8, false);
  }

  @Override
  protected ByteBuf newDirectBuffer(int capacity, int maxCapacity) {
    return capacity < LARGE_BYTES
        ? super.newDirectBuffer(capacity, maxCapacity)
        : large.directBuffer(capacity, maxCapacity);
  }

  /** Returns the size of the buffers that are out, apart from those too large for a chunk. */
  public long pinnedBytes() {
    return pinnedDirectMemory() + large.pinnedDirectMemory();
  }

  /** Returns how many of those are out. */
  public long hugeBuffers() {
    return Stream.of(this, large)
        .flatMap(pool -> pool.metric().directArenas().stream())
        .mapToLong(PoolArenaMetric::numActiveHugeAllocations)
        .sum();
  }
}
