package io.extentd.extent.chunky;

import io.extentd.ExtentException;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The chunk folder, and a bounded cache of its open files. Readers do not share the writer's
 * descriptors, because an interrupted reader closes the one it uses. Thread-safe.
 */
final class ChunkFiles {
  private static final Logger LOG = LoggerFactory.getLogger(ChunkFiles.class);

  private record Key(ChunkId id, Disk.Mode mode) {}

  /** An open file that stays open until each of its users, and the cache, has let go. */
  final class Lease implements AutoCloseable {
    final DiskFile file;
    private final ChunkId id;
    private int users = 1;
    private boolean usedLately = true;

    private Lease(ChunkId id, DiskFile file) {
      this.id = id;
      this.file = file;
    }

    /** Reads committed bytes, some of which may not be in the file yet. */
    int read(ByteBuffer target, long offset) throws IOException {
      return tails.read(id, file, target, offset);
    }

    @Override
    public void close() {
      synchronized (ChunkFiles.this) {
        if (--users > 0) {
          return;
        }
      }
      try {
        file.close();
      } catch (IOException e) {
        LOG.warn("Cannot close {}", file, e);
      }
    }
  }

  final Disk disk;
  final Path directory;
  final ChunkTails tails = new ChunkTails(this);
  final StrandedBatches stranded = new StrandedBatches();
  private final int maxOpen;
  private final Map<Key, Lease> open = new LinkedHashMap<>(16, 0.75f, true);
  private long evictions;

  ChunkFiles(Disk disk, Path directory, int maxOpen) {
    this.disk = disk;
    this.directory = directory;
    this.maxOpen = maxOpen;
  }

  Path path(ChunkId id) {
    return directory.resolve(id.chunkName());
  }

  Path indexPath(ChunkId id) {
    return directory.resolve(id.indexName());
  }

  Lease forWriting(ChunkId id) throws IOException {
    return lease(new Key(id, Disk.Mode.WRITE));
  }

  Lease forReading(ChunkId id) throws IOException {
    try {
      return lease(new Key(id, Disk.Mode.READ));
    } catch (NoSuchFileException e) {
      throw Failures.corrupt(path(id), "it is missing");
    }
  }

  /** Returns whether a chunk's file has its header and its length, so that it can take more. */
  boolean isComplete(Chunk chunk) throws IOException {
    try (DiskFile file = disk.open(path(chunk.id()), Disk.Mode.READ)) {
      return file.size() >= chunk.bytes()
          && ChunkHeader.isIntact(file, chunk.id(), path(chunk.id()));
    } catch (NoSuchFileException | ExtentException e) {
      return false;
    }
  }

  /** Throws {@code UNSUPPORTED_VERSION} if a chunk has a file, and that is of a newer format. */
  void checkVersion(ChunkId id) throws IOException {
    try {
      hasHeader(id);
    } catch (NoSuchFileException | DamageException e) {
      // Whoever reads it reports that.
    }
  }

  boolean hasHeader(ChunkId id) throws IOException {
    try (DiskFile file = disk.open(path(id), Disk.Mode.READ)) {
      return ChunkHeader.isIntact(file, id, path(id));
    }
  }

  private Lease lease(Key key) throws IOException {
    long evictionsBefore;
    synchronized (this) {
      Lease cached = open.get(key);
      if (cached != null) {
        cached.users++;
        cached.usedLately = true;
        return cached;
      }
      evictionsBefore = evictions;
    }
    Path path = path(key.id);
    boolean reads = key.mode == Disk.Mode.READ;
    Lease lease =
        new Lease(key.id, reads ? stranded.open(disk, path, key.id) : disk.open(path, key.mode));
    try {
      if (key.mode == Disk.Mode.READ && !ChunkHeader.isIntact(lease.file, key.id, path(key.id))) {
        LOG.warn("The header of {} is damaged; run extentd repair", path(key.id));
      }
    } catch (IOException | RuntimeException e) {
      lease.close();
      throw e;
    }
    Lease displaced = cache(key, lease, evictionsBefore);
    if (displaced != null) {
      displaced.close();
    }
    return lease;
  }

  private synchronized @Nullable Lease cache(Key key, Lease lease, long evictionsBefore) {
    // A file that was unlinked meanwhile must not be cached: that would hold on to its space.
    if (evictions != evictionsBefore || open.putIfAbsent(key, lease) != null) {
      return null;
    }
    lease.users++;
    return open.size() > maxOpen ? open.remove(open.keySet().iterator().next()) : null;
  }

  /** Deletes a chunk and its index. Readers that have the file open finish undisturbed. */
  void unlink(ChunkId id) throws IOException {
    disk.delete(indexPath(id));
    disk.delete(path(id));
    close(id);
  }

  /** Has a chunk's next user open it anew. */
  void close(ChunkId id) {
    evict(entry -> entry.getKey().id.equals(id));
  }

  /** Closes the files that have not been used since the last call. */
  void closeIdle() {
    evict(
        entry -> {
          boolean idle = !entry.getValue().usedLately;
          entry.getValue().usedLately = false;
          return idle;
        });
  }

  void closeAll() {
    evict(entry -> true);
  }

  private void evict(Predicate<Map.Entry<Key, Lease>> test) {
    List<Lease> evicted = new ArrayList<>();
    synchronized (this) {
      evictions++;
      for (Iterator<Map.Entry<Key, Lease>> all = open.entrySet().iterator(); all.hasNext(); ) {
        Map.Entry<Key, Lease> entry = all.next();
        if (test.test(entry)) {
          evicted.add(entry.getValue());
          all.remove();
        }
      }
    }
    evicted.forEach(Lease::close);
  }
}
