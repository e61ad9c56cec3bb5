package io.extentd.extent.io;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;

/** One file's bytes, as cached and as on the medium. Guarded by its {@link SimulatedDisk}. */
final class SimulatedContent {
  private static final int SECTOR_BYTES = 512;
  private static final double[] SHARES = {0, 0.5, 0.9, 1};

  private final BitSet dirtySectors = new BitSet();

  /** Sectors that a failed sync left unwritten, and that the cache takes for clean. */
  private final BitSet forgottenSectors = new BitSet();

  private byte[] cached = new byte[0];
  private byte[] stored = new byte[0];
  private int size;
  private int storedSize;
  private int failedSyncs;

  /** Whether a copy uses the arrays too, so that they must be cloned before a change. */
  private boolean shared;

  /** Draws how much of what was not synced reaches the medium. */
  static double share(Random random) {
    return SHARES[random.nextInt(SHARES.length)];
  }

  int size() {
    return size;
  }

  int failedSyncs() {
    return failedSyncs;
  }

  int read(ByteBuffer target, long offset) {
    int length = (int) Math.max(0, Math.min(target.remaining(), size - offset));
    if (length > 0) {
      target.put(cached, (int) offset, length);
    }
    return length;
  }

  void write(ByteBuffer source, long offset) {
    if (!source.hasRemaining()) {
      return;
    }
    int end = Math.toIntExact(offset + source.remaining());
    if (end > cached.length) {
      resize((Math.max(end, cached.length * 2) / SECTOR_BYTES + 1) * SECTOR_BYTES);
    }
    unshare();
    source.get(cached, (int) offset, source.remaining());
    dirtySectors.set((int) offset / SECTOR_BYTES, (end - 1) / SECTOR_BYTES + 1);
    forgottenSectors.andNot(dirtySectors);
    size = Math.max(size, end);
  }

  void truncate(long newSize) {
    if (newSize < size) {
      write(ByteBuffer.allocate(size - (int) newSize), newSize);
      size = (int) newSize;
    }
  }

  void sync() {
    dirtySectors.stream().forEach(this::store);
    dirtySectors.clear();
    storedSize = size;
  }

  /** Stores some of the dirty sectors, as the kernel may at any time. */
  void writeBack(Random random) {
    double share = share(random);
    for (int at = dirtySectors.nextSetBit(0); at >= 0; at = dirtySectors.nextSetBit(at + 1)) {
      if (random.nextDouble() < share) {
        store(at);
        dirtySectors.clear(at);
      }
    }
  }

  void failSync() {
    forgottenSectors.or(dirtySectors);
    dirtySectors.clear();
    failedSyncs++;
  }

  /** Drops the clean sectors from the cache, so that reads find what the medium has. */
  void evict() {
    forgottenSectors.stream().forEach(this::load);
    forgottenSectors.clear();
  }

  SimulatedContent copy() {
    SimulatedContent copy = new SimulatedContent();
    copy.dirtySectors.or(dirtySectors);
    copy.forgottenSectors.or(forgottenSectors);
    copy.cached = cached;
    copy.stored = stored;
    copy.size = size;
    copy.storedSize = storedSize;
    copy.shared = true;
    shared = true;
    return copy;
  }

  SimulatedContent afterPowerCut(Random random) {
    SimulatedContent survivor = copy();
    if (dirtySectors.isEmpty() && forgottenSectors.isEmpty() && size == storedSize) {
      return survivor;
    }
    survivor.writeBack(random);
    survivor.unshare();
    int low = Math.min(size, storedSize);
    int[] sizes = {size, size, storedSize, low + random.nextInt(Math.abs(size - storedSize) + 1)};
    survivor.size = sizes[random.nextInt(sizes.length)];
    survivor.storedSize = survivor.size;
    Arrays.fill(survivor.stored, survivor.size, stored.length, (byte) 0);
    System.arraycopy(survivor.stored, 0, survivor.cached, 0, stored.length);
    survivor.dirtySectors.clear();
    survivor.forgottenSectors.clear();
    return survivor;
  }

  private void store(int sector) {
    unshare();
    System.arraycopy(cached, sector * SECTOR_BYTES, stored, sector * SECTOR_BYTES, SECTOR_BYTES);
  }

  private void load(int sector) {
    unshare();
    System.arraycopy(stored, sector * SECTOR_BYTES, cached, sector * SECTOR_BYTES, SECTOR_BYTES);
  }

  private void unshare() {
    if (shared) {
      resize(cached.length);
    }
  }

  private void resize(int capacity) {
    cached = Arrays.copyOf(cached, capacity);
    stored = Arrays.copyOf(stored, capacity);
    shared = false;
  }
}
