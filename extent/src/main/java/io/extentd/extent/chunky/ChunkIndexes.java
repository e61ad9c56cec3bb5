package io.extentd.extent.chunky;

import io.extentd.ExtentException;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.FileKind;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A bounded cache of sparse indexes, backed by a file for each full chunk. Thread-safe. */
final class ChunkIndexes {
  private static final Logger LOG = LoggerFactory.getLogger(ChunkIndexes.class);
  private static final long BUDGET_BYTES = 16 << 20;

  private record Entry(ChunkIndex index, int weightBytes) {}

  private final ChunkFiles files;
  private final Map<ChunkId, Entry> cached = new LinkedHashMap<>(16, 0.75f, true);
  private long weightBytes;

  ChunkIndexes(ChunkFiles files) {
    this.files = files;
  }

  /** Returns an index that covers the chunk. */
  ChunkIndex of(Chunk chunk, ChunkFiles.Lease file) throws IOException {
    ChunkIndex index = find(chunk.id());
    boolean damaged = false;
    try {
      index = index != null ? index : load(chunk.id());
    } catch (ExtentException e) {
      LOG.info("Rebuilding {} from its chunk", files.indexPath(chunk.id()));
      index = new ChunkIndex();
      damaged = e instanceof DamageException;
    }
    keep(chunk, index);
    index.extend(file, chunk);
    if (damaged) {
      try {
        write(chunk.id(), index);
      } catch (IOException e) {
        LOG.debug("Cannot save {}", files.indexPath(chunk.id()), e);
      }
    }
    return index;
  }

  /**
   * Keeps the index of a growing chunk up to date, so that no one has to read the headers back.
   *
   * @param worthStarting whether to start an index if this is the chunk's first batch
   */
  void offer(Chunk chunk, StoredBatch batch, boolean worthStarting) {
    boolean starts = worthStarting && batch.offset() == ChunkHeader.BYTES;
    ChunkIndex index = starts ? new ChunkIndex() : find(chunk.id());
    if (index != null) {
      index.offer(batch);
      keep(chunk, index);
    }
  }

  /** Writes the index of a chunk that takes no more batches. It needs no sync: it is a cache. */
  void save(Chunk chunk) throws IOException {
    ChunkIndex index = find(chunk.id());
    if (index == null) {
      index = new ChunkIndex();
    }
    try (ChunkFiles.Lease lease = files.forReading(chunk.id())) {
      index.extend(lease, chunk);
    }
    write(chunk.id(), index);
  }

  private void write(ChunkId id, ChunkIndex index) throws IOException {
    try (DiskFile out = files.disk.open(files.indexPath(id), Disk.Mode.TRUNCATE)) {
      out.write(FileKind.CHUNK_INDEX.wrap(index.encode(id)), 0);
    }
  }

  private ChunkIndex load(ChunkId id) throws IOException {
    var path = files.indexPath(id);
    try {
      return ChunkIndex.decode(FileKind.CHUNK_INDEX.unwrap(files.disk.readAll(path), path), id);
    } catch (NoSuchFileException e) {
      return new ChunkIndex();
    }
  }

  private synchronized @Nullable ChunkIndex find(ChunkId id) {
    Entry entry = cached.get(id);
    return entry == null ? null : entry.index;
  }

  private synchronized void keep(Chunk chunk, ChunkIndex index) {
    Entry entry = new Entry(index, ChunkIndex.weightBytes(chunk.bytes()));
    Entry replaced = cached.put(chunk.id(), entry);
    weightBytes += entry.weightBytes - (replaced == null ? 0 : replaced.weightBytes);
    for (Iterator<Entry> eldest = cached.values().iterator(); weightBytes > BUDGET_BYTES; ) {
      weightBytes -= eldest.next().weightBytes;
      eldest.remove();
    }
  }
}
