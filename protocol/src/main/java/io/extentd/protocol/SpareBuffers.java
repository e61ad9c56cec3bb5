package io.extentd.protocol;

import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.concurrent.TimeUnit;

/**
 * Large buffers of {@link FrameFormat#POOL}, kept for a moment after their use. The pool frees a
 * chunk as soon as it is empty, so under a steady flow of batches it would allocate, zero and fault
 * in megabytes again and again. Thread-safe.
 */
public final class SpareBuffers {
  static final int MAX_BYTES = 2 << 20;
  private static final int MAX_KEPT_BYTES = 32 << 20;
  private static final long KEEP_NANOS = TimeUnit.SECONDS.toNanos(2);

  private record Spare(ByteBuf buffer, int roomBytes, long sinceNanos) {}

  // The newest comes first: it is the likeliest to be in a core's cache.
  private static final ArrayDeque<Spare> SPARES = new ArrayDeque<>();
  private static int keptBytes;

  private SpareBuffers() {}

  /** Returns an empty direct buffer of this capacity. */
  public static ByteBuf take(int bytes) {
    if (bytes > MAX_BYTES) {
      // The largest frames come closest to the limit on direct memory, so they get all the room.
      releaseAll();
    } else if (isWorthKeeping(bytes)) {
      synchronized (SPARES) {
        for (Iterator<Spare> all = SPARES.iterator(); all.hasNext(); ) {
          Spare spare = all.next();
          if (bytes <= spare.roomBytes && bytes > spare.roomBytes / 4 * 3) {
            all.remove();
            keptBytes -= spare.roomBytes;
            return spare.buffer.capacity(bytes);
          }
        }
      }
    }
    return FrameFormat.POOL.directBuffer(bytes);
  }

  /** Releases a buffer, or keeps it if it is large and no one else still uses it. */
  public static void give(ByteBuf buffer) {
    if (!isWorthKeeping(buffer.capacity()) || !buffer.isDirect() || buffer.refCnt() != 1) {
      buffer.release();
      return;
    }
    Spare spare = new Spare(buffer, buffer.clear().maxFastWritableBytes(), System.nanoTime());
    synchronized (SPARES) {
      SPARES.addFirst(spare);
      keptBytes += spare.roomBytes;
      keepAtMost(MAX_KEPT_BYTES);
    }
  }

  /** Releases the oldest buffers beyond a size, which may be below zero. */
  public static void keepAtMost(long bytes) {
    synchronized (SPARES) {
      while (keptBytes > Math.max(0, bytes)) {
        releaseOldest();
      }
    }
  }

  /** Releases the buffers that have not been needed lately. */
  public static void releaseIdle() {
    releaseKeptBefore(System.nanoTime() - KEEP_NANOS);
  }

  public static void releaseAll() {
    releaseKeptBefore(System.nanoTime());
  }

  private static void releaseKeptBefore(long nanos) {
    synchronized (SPARES) {
      while (!SPARES.isEmpty() && SPARES.getLast().sinceNanos - nanos <= 0) {
        releaseOldest();
      }
    }
  }

  private static void releaseOldest() {
    Spare oldest = SPARES.removeLast();
    keptBytes -= oldest.roomBytes;
    oldest.buffer.release();
  }

  private static boolean isWorthKeeping(int bytes) {
    return bytes >= BufferPool.LARGE_BYTES && bytes <= MAX_BYTES;
  }
}
