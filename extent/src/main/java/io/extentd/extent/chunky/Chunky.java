package io.extentd.extent.chunky;

import io.extentd.ExtentException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Pinned;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import org.agrona.collections.Long2ObjectHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The chunky engine: what its extents share, and the changes to them once they are durable. Only
 * the commit thread makes changes.
 */
public final class Chunky implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Chunky.class);

  final ChunkFiles files;
  final ChunkIndexes indexes;
  final BatchCache batches;
  private final ChunkWriter writer;
  private final Executor background;
  private final Set<PinnedChunks> pins = ConcurrentHashMap.newKeySet();

  /**
   * The engine's threads, each of which takes its tasks in order.
   *
   * @param bulk makes large writes, for which a commit round waits
   * @param background writes indexes and unlinks chunks
   */
  public record Threads(Executor bulk, Executor background) {}

  /** Touches no file yet. */
  public Chunky(Disk disk, Path directory, int chunkBytes, int maxOpenFiles, Threads threads) {
    this.files = new ChunkFiles(disk, directory, maxOpenFiles);
    this.indexes = new ChunkIndexes(files);
    this.batches = new BatchCache(files);
    this.writer = new ChunkWriter(files, chunkBytes, threads.bulk());
    this.background = threads.background();
  }

  public ChunkWriter writer() {
    return writer;
  }

  public ChunkyContents create(long serial) {
    return new ChunkyContents(this, serial, ChunkList.EMPTY, 0, 0, 0, false);
  }

  public ChunkyContents decode(long serial, ByteBuffer in) {
    return ChunkyContents.decode(this, serial, in);
  }

  /** Commits a batch that the writer has put in its chunk. */
  public ChunkyContents append(ChunkyContents before, ByteBuffer header, long lastKey) {
    ChunkyContents after = before.appended(header, lastKey);
    Chunk filled = before.chunks().last();
    // Most of a large store's extents never fill a chunk, and get an index only if they are read.
    Chunk last = after.chunks().get(after.chunks().size() - 1);
    indexes.offer(last, StoredBatch.of(header, 0), filled != null);
    if (filled != null && after.chunks().size() > before.chunks().size()) {
      background.execute(() -> saveIndex(filled));
    }
    return after;
  }

  /** Unlinks the chunks that a purge left behind, once readers have been given its result. */
  public void reclaim(ChunkyContents before, ChunkyContents after) {
    unlink(before.chunks().subList(0, before.chunks().size() - after.chunks().size()));
  }

  /** Unlinks every chunk of a deleted extent. */
  public void drop(ChunkyContents contents) {
    unlink(contents.chunks());
  }

  private void unlink(List<Chunk> chunks) {
    for (Chunk chunk : chunks) {
      writer.forget(chunk.id());
      background.execute(() -> unlink(chunk.id()));
    }
  }

  /** Keeps the chunks that these extents have now, until the result is closed. */
  public Pinned pin(List<ChunkyContents> extents) {
    Map<Long, ChunkyContents> bySerial = new Long2ObjectHashMap<>();
    extents.forEach(contents -> bySerial.put(contents.serial(), contents));
    PinnedChunks pin =
        new PinnedChunks(this, bySerial, CompletableFuture.runAsync(() -> {}, background));
    pins.add(pin);
    return pin;
  }

  /** Any thread may call it. */
  void unpin(PinnedChunks pin) {
    background.execute(
        () -> {
          pins.remove(pin);
          pin.removed.forEach(this::unlink);
        });
  }

  private void unlink(ChunkId id) {
    for (PinnedChunks pin : pins) {
      if (pin.holds(id)) {
        pin.removed.add(id);
        return;
      }
    }
    files.tails.drop(id);
    try {
      files.unlink(id);
    } catch (IOException e) {
      LOG.warn("Cannot delete {}; the next start tries again", files.path(id), e);
    }
  }

  private void saveIndex(Chunk chunk) {
    try {
      // A replay makes a purged chunk again, perhaps without its start, before it gets to the
      // purge.
      if (files.hasHeader(chunk.id())) {
        indexes.save(chunk);
      }
    } catch (IOException | ExtentException e) {
      LOG.debug("Cannot save the index of {}; readers will build it", files.path(chunk.id()), e);
    }
  }

  /** Deletes the chunks that a crash left: purged or deleted already, or never committed. */
  public void deleteOrphans(Predicate<ChunkId> isLive) throws IOException {
    for (String name : files.disk.list(files.directory)) {
      ChunkId id = ChunkId.parse(name);
      if (id != null && !isLive.test(id)) {
        files.unlink(id);
      }
    }
  }

  /** Lets go of the tails and files that have not been used since the last call. */
  public void closeIdleFiles() {
    try {
      files.tails.writeOutIdle();
    } catch (IOException e) {
      LOG.debug("Leaving a chunk's tail to the next checkpoint", e);
    }
    files.closeIdle();
  }

  @Override
  public void close() {
    files.closeAll();
  }
}
