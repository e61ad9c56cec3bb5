package io.extentd.extent.chunky;

import io.extentd.extent.engine.ReadRange;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.extent.io.Pinned;
import io.extentd.extent.io.PinnedFile;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * The chunks that extents had at one time, up to their committed ends, with the sparse indexes of
 * the full ones. Appends do not touch those bytes, and unlinking waits for {@link #close}.
 */
final class PinnedChunks implements Pinned {
  private static final int PAGE_BYTES = 1 << 20;

  private final Chunky chunky;
  private final Map<Long, ChunkyContents> bySerial;
  private final CompletableFuture<?> indexesSaved;

  /** What is left to unlink. Only the background thread uses it. */
  final List<ChunkId> removed = new ArrayList<>();

  PinnedChunks(
      Chunky chunky, Map<Long, ChunkyContents> bySerial, CompletableFuture<?> indexesSaved) {
    this.chunky = chunky;
    this.bySerial = bySerial;
    this.indexesSaved = indexesSaved;
  }

  boolean holds(ChunkId id) {
    ChunkyContents contents = bySerial.get(id.serial());
    return contents != null && contents.holds(id);
  }

  @Override
  public List<PinnedFile> files() throws IOException {
    indexesSaved.join();
    List<PinnedFile> files = new ArrayList<>();
    for (ChunkyContents contents : bySerial.values()) {
      for (Chunk chunk : contents.chunks()) {
        Path path = chunky.files.path(chunk.id());
        files.add(
            new PinnedFile(path, chunk.bytes(), content(chunk.id()), () -> check(contents, chunk)));
        if (!chunk.id().equals(contents.lastChunk())) {
          addIndex(chunky.files.indexPath(chunk.id()), files);
        }
      }
    }
    return files;
  }

  private PinnedFile.Content content(ChunkId id) {
    return (target, offset) -> {
      try (ChunkFiles.Lease lease = chunky.files.forReading(id)) {
        lease.read(target, offset);
      } catch (DamageException e) {
        // It reads as empty, and its check has said why.
      }
    };
  }

  // An index needs no check: whoever finds it damaged or missing makes it again from the chunk.
  private void addIndex(Path path, List<PinnedFile> files) throws IOException {
    try (DiskFile file = chunky.files.disk.open(path, Disk.Mode.READ)) {
      files.add(PinnedFile.onDisk(chunky.files.disk, path, file.size(), PinnedFile.Check.NONE));
    } catch (NoSuchFileException e) {
      // There is none to copy.
    }
  }

  /** Reads the messages that are not purged, as any reader would. */
  private void check(ChunkyContents contents, Chunk chunk) throws IOException {
    Path path = chunky.files.path(chunk.id());
    try (ChunkFiles.Lease lease = chunky.files.forReading(chunk.id())) {
      if (!ChunkHeader.isIntact(lease.file, chunk.id(), path)) {
        throw Failures.corrupt(path, "its header does not match its checksum");
      }
    }
    GrowingBuffer page = new GrowingBuffer(Buffers.heap(0));
    long from = Math.max(contents.floor(), chunk.firstAddress());
    while (from < chunk.endAddress()) {
      ReadRange range = new ReadRange(from, chunk.endAddress(), Integer.MAX_VALUE, PAGE_BYTES);
      from = contents.read(range, page::room).lastAddress() + 1;
    }
  }

  @Override
  public void close() {
    chunky.unpin(this);
  }
}
