package io.extentd.extent.io;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Random;

/** One file's bytes, as cached and as on the medium. Guarded by its {@link SimulatedDisk}. */
final class SimulatedContent {
  private static final int SECTOR_BYTES = 512;

  private final BitSet dirtySectors = new BitSet();
  private byte[] cached = new byte[0];
  private byte[] stored = new byte[0];
  private int size;
  private int storedSize;

  int size() {
    return size;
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
      int capacity = (Math.max(end, cached.length * 2) / SECTOR_BYTES + 1) * SECTOR_BYTES;
      cached = Arrays.copyOf(cached, capacity);
      stored = Arrays.copyOf(stored, capacity);
    }
    source.get(cached, (int) offset, source.remaining());
    dirtySectors.set((int) offset / SECTOR_BYTES, (end - 1) / SECTOR_BYTES + 1);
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

  void forgetDirty() {
    dirtySectors.clear();
  }

  private void store(int sector) {
    System.arraycopy(cached, sector * SECTOR_BYTES, stored, sector * SECTOR_BYTES, SECTOR_BYTES);
  }

  SimulatedContent copy() {
    SimulatedContent copy = new SimulatedContent();
    copy.dirtySectors.or(dirtySectors);
    copy.cached = cached.clone();
    copy.stored = stored.clone();
    copy.size = size;
    copy.storedSize = storedSize;
    return copy;
  }

  SimulatedContent afterPowerCut(Random random) {
    SimulatedContent torn = copy();
    double share = new double[] {0, 0.5, 0.9, 1}[random.nextInt(4)];
    dirtySectors.stream().filter(sector -> random.nextDouble() < share).forEach(torn::store);
    int low = Math.min(size, storedSize);
    int[] sizes = {size, size, storedSize, low + random.nextInt(Math.abs(size - storedSize) + 1)};
    SimulatedContent survivor = new SimulatedContent();
    survivor.write(ByteBuffer.wrap(torn.stored, 0, sizes[random.nextInt(sizes.length)]), 0);
    survivor.sync();
    return survivor;
  }
}
