package io.extentd.extent.memory;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import net.openhft.chronicle.bytes.BytesStore;
import org.jspecify.annotations.Nullable;

/**
 * Where the regions of all arenas get their memory. Chronicle Bytes is slow to start, and nothing
 * loads it before the first call here. Thread-safe.
 *
 * <p>A few large stores are kept for a second before they go back to the system. Under steady
 * writes one tree is released shortly before the next is made, and the page faults of fresh memory
 * can cost it as much as all its inserts do.
 */
final class NativeMemory {
  /**
   * The usual size of a region. The GNU C library raises its mmap threshold as blocks are freed, up
   * to 32 MiB, and keeps freed blocks below it. One of this size is unmapped when it is freed.
   */
  static final int LARGE_BYTES = 32 * 1024 * 1024;

  private static final int MAX_SPARES = 4;
  private static final Executor SOON =
      CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, Runnable::run);

  /** Guarded by itself. */
  private static final List<Spare> SPARES = new ArrayList<>();

  /** One stay of a store among the spares. It equals only itself. */
  private static final class Spare {
    final BytesStore<?, Void> store;
    final int usedBytes;

    Spare(BytesStore<?, Void> store, int usedBytes) {
      this.store = store;
      this.usedBytes = usedBytes;
    }
  }

  private NativeMemory() {}

  static BytesStore<?, Void> take(int bytes) {
    Spare spare = bytes == LARGE_BYTES ? takeMostUsedSpare() : null;
    // A lazy store is not zeroed, so the kernel backs only the parts that get written.
    return spare == null ? BytesStore.lazyNativeBytesStoreWithFixedCapacity(bytes) : spare.store;
  }

  /** Takes back a store, of which some bytes from the start have been used. */
  static void giveBack(BytesStore<?, Void> store, int usedBytes) {
    Spare spare = new Spare(store, usedBytes);
    if (store.capacity() == LARGE_BYTES && keep(spare)) {
      SOON.execute(() -> expire(spare));
    } else {
      store.releaseLast();
    }
  }

  private static @Nullable Spare takeMostUsedSpare() {
    synchronized (SPARES) {
      SPARES.sort(Comparator.comparingInt(spare -> spare.usedBytes));
      return SPARES.isEmpty() ? null : SPARES.remove(SPARES.size() - 1);
    }
  }

  private static boolean keep(Spare spare) {
    synchronized (SPARES) {
      return SPARES.size() < MAX_SPARES && SPARES.add(spare);
    }
  }

  private static void expire(Spare spare) {
    synchronized (SPARES) {
      if (SPARES.remove(spare)) {
        spare.store.releaseLast();
      }
    }
  }
}
