package io.extentd.extent.chunky;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.DiskFullException;
import io.extentd.format.BatchFormat;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.util.Collection;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes batches beyond the committed end of their chunks, where they are harmless until the
 * journal commits them, and knows which chunks are not synced. Only the commit thread uses it,
 * except where said.
 */
public final class ChunkWriter {
  private static final Logger LOG = LoggerFactory.getLogger(ChunkWriter.class);

  /** A batch of up to this size is written by itself, through the page cache. */
  private static final int JOINED_BYTES = 32 << 10;

  /** A chunk is worth syncing ahead of a checkpoint each time that it has grown by this much. */
  private static final int RIPE_BYTES = 1 << 20;

  private final ChunkFiles files;
  private final int maxChunkBytes;
  private final ByteBuffer joined = Buffers.direct(JOINED_BYTES);
  private final BulkBuffer bulk;
  private Set<ChunkId> unsynced = new HashSet<>();
  private Set<ChunkId> ripe = new HashSet<>();
  private boolean directoryChanged;

  /** Held while the commit thread syncs a chunk, and guards the failure of that. */
  private final Object syncing = new Object();

  private @Nullable SyncFailedException failedSync;

  ChunkWriter(ChunkFiles files, int maxChunkBytes, Executor bulkWriter) {
    this.files = files;
    this.maxChunkBytes = maxChunkBytes;
    this.bulk = new BulkBuffer(files, maxChunkBytes, bulkWriter);
  }

  /** Returns the header that a batch gets as the next one of an extent. */
  public ByteBuffer stamp(ChunkyContents tip, ByteBuffer batch, long firstKey, long nowMillis)
      throws IOException {
    // Small extents get small chunks, so that a purge frees a fair share of their space.
    long chunkBytes = Math.max(maxChunkBytes / 16, Math.min(tip.bytes() / 4, maxChunkBytes));
    Chunk last = tip.extensibleChunk();
    int place = last == null || last.bytes() >= chunkBytes ? ChunkHeader.BYTES : last.bytes();
    ByteBuffer header = Buffers.heap(BatchFormat.HEADER_BYTES);
    header.put(0, batch, 0, BatchFormat.HEADER_BYTES);
    BatchFormat.stamp(header, 0, tip.endAddress(), firstKey, nowMillis, place);
    return header;
  }

  /**
   * Writes a batch at the place that its stamped header names, without syncing it. It may be held
   * back: a large one until {@link #flush}, and a small one until its chunk is synced.
   *
   * @param awaited whether a subscriber is likely to read it at once
   */
  public void write(ChunkId chunk, ByteBuffer header, ByteBuffer body, boolean awaited)
      throws IOException {
    if (files.stranded.chunks().contains(chunk)) {
      writeStranded(chunk);
    }
    int place = BatchFormat.place(header, 0);
    joined.clear();
    if (place == ChunkHeader.BYTES) {
      joined.put(ChunkHeader.encode(chunk));
      directoryChanged = true;
    }
    int start = place - joined.position();
    joined.put(header.duplicate());
    if (body.remaining() > joined.remaining() || bulk.endsAt(chunk, start)) {
      files.tails.makeWay(chunk, start);
      bulk.add(chunk, start, joined.flip(), awaited);
      bulk.add(chunk, place + BatchFormat.HEADER_BYTES, body, awaited);
    } else {
      writeSmall(chunk, start, joined.put(body.duplicate()).flip());
    }
    unsynced.add(chunk);
    if (place / RIPE_BYTES != (place + BatchFormat.bytes(header, 0)) / RIPE_BYTES) {
      ripe.add(chunk);
    }
  }

  private void writeSmall(ChunkId chunk, int offset, ByteBuffer bytes) throws IOException {
    if (offset == 0) {
      files.tails.drop(chunk);
    } else if (files.tails.hold(chunk, offset, bytes)) {
      return;
    }
    try (ChunkFiles.Lease lease = files.forWriting(chunk)) {
      lease.file.write(bytes, offset);
    }
  }

  /** Writes a batch from the journal again. */
  public void rewrite(ChunkId chunk, ByteBuffer header, ByteBuffer body) throws IOException {
    if (!unsynced.contains(chunk)) {
      files.checkVersion(chunk);
    }
    write(chunk, header, body, true);
    bulk.finish();
    try {
      files.tails.writeOut(chunk);
    } catch (DiskFullException e) {
      LOG.debug("The end of {} stays in memory, as it was before the start", files.path(chunk), e);
    }
  }

  /**
   * Writes the large batches that were held back, and all of some chunks that are about to be
   * synced. If it throws, no batch since the last call may be committed.
   */
  public void flush(Collection<ChunkId> whole) throws IOException {
    bulk.finish();
    for (ChunkId chunk : whole) {
      files.tails.writeOut(chunk);
    }
  }

  /**
   * Keeps a replayed batch in memory, because its chunk has no room for it.
   *
   * @return false if memory has none either
   */
  public boolean strand(ChunkId chunk, ByteBuffer header, ByteBuffer body) {
    int place = BatchFormat.place(header, 0);
    int start = place == ChunkHeader.BYTES ? 0 : place;
    ByteBuffer bytes = ByteBuffer.allocate(place - start + BatchFormat.bytes(header, 0));
    if (start == 0) {
      bytes.put(ChunkHeader.encode(chunk));
    }
    return files.stranded.add(
        chunk, start, bytes.put(header.duplicate()).put(body.duplicate()).array());
  }

  /** Writes the stranded batches to their chunks, without syncing them. */
  public void writeStranded() throws IOException {
    for (ChunkId chunk : files.stranded.chunks()) {
      writeStranded(chunk);
    }
  }

  private void writeStranded(ChunkId chunk) throws IOException {
    try (ChunkFiles.Lease lease = files.forWriting(chunk)) {
      files.stranded.moveTo(lease.file, chunk);
    }
    files.close(chunk);
    unsynced.add(chunk);
    directoryChanged = true;
  }

  /** Makes these flushed chunks durable, and their names too. */
  public void sync(Collection<ChunkId> chunks) throws IOException {
    for (ChunkId chunk : chunks) {
      try (ChunkFiles.Lease lease = files.forWriting(chunk)) {
        synchronized (syncing) {
          try {
            lease.file.sync();
          } catch (SyncFailedException e) {
            failedSync = e;
            throw e;
          }
        }
      }
      forget(chunk);
    }
    if (directoryChanged && !chunks.isEmpty()) {
      files.disk.syncDirectory(files.directory);
      directoryChanged = false;
    }
  }

  void forget(ChunkId chunk) {
    unsynced.remove(chunk);
    ripe.remove(chunk);
    files.stranded.forget(chunk);
  }

  public int unsyncedCount() {
    return unsynced.size();
  }

  /** Returns the chunks that have much to sync. The next checkpoint must still sync them. */
  public Set<ChunkId> takeRipe() {
    if (ripe.isEmpty()) {
      return Set.of();
    }
    Set<ChunkId> taken = ripe;
    ripe = new HashSet<>();
    return taken;
  }

  /** Hands the duty of syncing all that was written so far to a checkpoint. */
  public Set<ChunkId> takeUnsynced() {
    Set<ChunkId> taken = unsynced;
    unsynced = new HashSet<>();
    return taken;
  }

  /**
   * Syncs chunks for a checkpoint, on its thread.
   *
   * @return false if it stopped early
   */
  public boolean syncTaken(Set<ChunkId> chunks, BooleanSupplier stopping) throws IOException {
    for (ChunkId chunk : chunks) {
      if (stopping.getAsBoolean()) {
        return false;
      }
      syncAside(chunk);
    }
    if (!chunks.isEmpty()) {
      files.disk.syncDirectory(files.directory);
    }
    // The kernel reports a failed write-back once, and the commit thread may just be hearing it.
    synchronized (syncing) {
      if (failedSync != null) {
        throw new SyncFailedException(failedSync.getMessage());
      }
    }
    return true;
  }

  /** Syncs a chunk's bytes, but not its name, on the checkpoints' thread. */
  public void syncAside(ChunkId chunk) throws IOException {
    files.tails.writeOut(chunk);
    // Linux reports a failed write-back that nobody has seen even to a new descriptor.
    try (DiskFile file = files.disk.open(files.path(chunk), Disk.Mode.READ)) {
      file.sync();
    } catch (NoSuchFileException e) {
      // It was purged meanwhile.
    }
  }
}
