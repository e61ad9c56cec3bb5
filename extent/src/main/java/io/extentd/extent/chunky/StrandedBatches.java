package io.extentd.extent.chunky;

import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.PatchedFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;

/**
 * The journaled batches that a start on a full disk could not write to their chunks. They are read
 * from the heap until there is room, and the journal keeps them durable meanwhile. Any thread may
 * read; the rest is the commit thread's.
 */
final class StrandedBatches {
  private static final long MAX_BYTES = Runtime.getRuntime().maxMemory() / 3;
  private static final int ENTRY_BYTES = 80;

  private final Map<ChunkId, NavigableMap<Long, byte[]>> held = new ConcurrentHashMap<>();
  private long heldBytes;

  /** Keeps the bytes for a place in a chunk, and returns false if memory is too short for that. */
  boolean add(ChunkId chunk, long offset, byte[] bytes) {
    if (heldBytes + weight(bytes) > MAX_BYTES) {
      return false;
    }
    heldBytes += weight(bytes);
    held.computeIfAbsent(chunk, unused -> new ConcurrentSkipListMap<>()).put(offset, bytes);
    return true;
  }

  Set<ChunkId> chunks() {
    return held.keySet();
  }

  /** Opens a chunk for reading, with what is held of it in place. */
  DiskFile open(Disk disk, Path path, ChunkId chunk) throws IOException {
    NavigableMap<Long, byte[]> patches = held.get(chunk);
    if (patches == null) {
      return disk.open(path, Disk.Mode.READ);
    }
    DiskFile beneath = disk.exists(path) ? disk.open(path, Disk.Mode.READ) : null;
    return new PatchedFile(path, beneath, patches);
  }

  /** Writes what is held of a chunk to its file, and then lets go of it. */
  void moveTo(DiskFile file, ChunkId chunk) throws IOException {
    NavigableMap<Long, byte[]> patches = held.get(chunk);
    if (patches != null) {
      for (Map.Entry<Long, byte[]> patch : patches.entrySet()) {
        file.write(ByteBuffer.wrap(patch.getValue()), patch.getKey());
      }
      forget(chunk);
    }
  }

  void forget(ChunkId chunk) {
    NavigableMap<Long, byte[]> patches = held.remove(chunk);
    if (patches != null) {
      heldBytes -= patches.values().stream().mapToLong(StrandedBatches::weight).sum();
    }
  }

  private static long weight(byte[] bytes) {
    return (long) bytes.length + ENTRY_BYTES;
  }
}
