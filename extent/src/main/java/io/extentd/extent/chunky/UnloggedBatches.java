package io.extentd.extent.chunky;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DamageException;
import io.extentd.format.BatchFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * The batches in chunk files beyond what the journal has committed. When the journal has a hole,
 * they are what is left of its appends. Only those that follow on from one another are taken, since
 * others may be the remains of a refused put. Not thread-safe.
 */
public final class UnloggedBatches {
  private final ChunkFiles files;
  private final BatchReader reader = new BatchReader();

  /** The first address of each chunk file, by its extent's serial number. */
  private final Map<Long, NavigableSet<Long>> listed = new TreeMap<>();

  private final Set<ChunkId> taken = new HashSet<>();

  public UnloggedBatches(Chunky chunky) throws IOException {
    files = chunky.files;
    for (String name : files.disk.list(files.directory)) {
      ChunkId id = ChunkId.parse(name);
      if (id != null && name.equals(id.chunkName())) {
        listed.computeIfAbsent(id.serial(), serial -> new TreeSet<>()).add(id.firstAddress());
      }
    }
  }

  /** Returns the serial numbers that have a chunk file. */
  public Set<Long> serials() {
    return listed.keySet();
  }

  /** Returns the chunks that batches were taken from, which may never have been synced. */
  public Set<ChunkId> taken() {
    return taken;
  }

  /** Returns the contents with all that the files have. */
  public ChunkyContents takeAll(ChunkyContents contents) throws IOException {
    return take(contents, batch -> true);
  }

  /** Returns contents that reach a purge's floor. */
  public ChunkyContents reach(ChunkyContents contents, long floor) throws IOException {
    ChunkyContents longer = take(contents, batch -> batch.firstAddress() < floor);
    return skip(longer, Math.max(0, floor - longer.endAddress()));
  }

  /**
   * Returns contents that a logged batch can be appended to. Its chunk may then have a stretch of
   * no batches, which a check reports as lost.
   */
  public ChunkyContents leadUpTo(ChunkyContents contents, ByteBuffer header) throws IOException {
    StoredBatch logged = StoredBatch.of(header, 0);
    ChunkyContents tip = take(contents, batch -> batch.endAddress() <= logged.firstAddress());
    Chunk last = tip.chunks().last();
    boolean fitsLast =
        last != null && last.endAddress() == tip.endAddress() && last.bytes() <= logged.offset();
    if (logged.offset() == ChunkHeader.BYTES || fitsLast) {
      return tip;
    }
    // Its chunk was begun in the hole, and nothing of that reached the disk.
    Chunk begun = Chunk.empty(new ChunkId(tip.serial(), tip.endAddress()), tip.endKey());
    return tip.with(tip.chunks().with(begun), tip.endAddress());
  }

  /** Returns the contents with some addresses left out before the next message. */
  public static ChunkyContents skip(ChunkyContents contents, long addresses) {
    return contents.with(contents.chunks(), contents.endAddress() + addresses);
  }

  /** Returns the gaps between an extent's chunks, from an address on. */
  public static List<Gap> gaps(ChunkyContents contents, long from) {
    return Gap.around(contents.chunks(), Math.max(from, contents.floor()), contents.endAddress());
  }

  /** Returns an extent's chunk files that it neither holds nor has purged. */
  public List<Path> leftOver(ChunkyContents contents) {
    return firstAddresses(contents, contents.floor()).stream()
        .map(first -> new ChunkId(contents.serial(), first))
        .filter(id -> !contents.holds(id))
        .map(files::path)
        .toList();
  }

  private Set<Long> firstAddresses(ChunkyContents contents, long from) {
    NavigableSet<Long> all = listed.get(contents.serial());
    return all == null ? Set.of() : all.tailSet(from, true);
  }

  private ChunkyContents take(ChunkyContents contents, Predicate<StoredBatch> wanted)
      throws IOException {
    ChunkyContents tip = contents;
    Chunk last = tip.chunks().last();
    if (last != null && last.endAddress() == tip.endAddress()) {
      tip = follow(tip, last, wanted);
    }
    for (long first : firstAddresses(tip, tip.endAddress())) {
      if (first >= tip.endAddress()) {
        tip = follow(tip, Chunk.empty(new ChunkId(tip.serial(), first), 0), wanted);
      }
    }
    return tip;
  }

  private ChunkyContents follow(ChunkyContents contents, Chunk chunk, Predicate<StoredBatch> wanted)
      throws IOException {
    ChunkyContents tip = contents;
    ByteBuffer header = Buffers.heap(BatchFormat.HEADER_BYTES);
    try (ChunkFiles.Lease file = files.forReading(chunk.id())) {
      long address = chunk.endAddress();
      int offset = chunk.bytes();
      while (file.read(header.clear(), offset) == header.limit()
          && StoredBatch.isHeader(header, 0, offset)) {
        StoredBatch batch = StoredBatch.of(header, 0);
        if (batch.firstAddress() != address
            || batch.endOffset() > file.file.size()
            || !wanted.test(batch)
            || !reader.read(file, batch, tip.endKey())) {
          break;
        }
        tip = tip.appended(header, reader.lastKey());
        taken.add(chunk.id());
        address = batch.endAddress();
        offset = batch.endOffset();
      }
    } catch (DamageException e) {
      // A file that is missing or is another's has nothing to take.
    } finally {
      // An open file does not see what a verification's replay goes on to write, in memory.
      files.close(chunk.id());
    }
    return tip;
  }
}
