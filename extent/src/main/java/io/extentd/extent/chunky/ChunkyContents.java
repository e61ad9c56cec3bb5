package io.extentd.extent.chunky;

import io.extentd.Engine;
import io.extentd.MessageCursor;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.Count;
import io.extentd.extent.engine.ReadRange;
import io.extentd.extent.engine.Spread;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The messages of a chunky extent: every address of its chunks, from the floor on. Only a repair
 * leaves addresses below the end that are in no chunk.
 *
 * <pre>
 * checkpoint: | floor | end address | end key | chunks (4) | each chunk:
 *             | first address | first key | end address | bytes (4) | last stored millis |
 * </pre>
 */
public final class ChunkyContents implements Contents {
  private final Chunky chunky;
  private final long serial;
  private final ChunkList chunks;
  private final long floor;
  private final long endAddress;
  private final long endKey;

  /** Whether the last chunk is known only from a checkpoint, and not from a write to it. */
  private final boolean inherited;

  ChunkyContents(
      Chunky chunky,
      long serial,
      ChunkList chunks,
      long floor,
      long endAddress,
      long endKey,
      boolean inherited) {
    this.chunky = chunky;
    this.serial = serial;
    this.chunks = chunks;
    this.floor = floor;
    this.endAddress = endAddress;
    this.endKey = endKey;
    this.inherited = inherited;
  }

  static ChunkyContents decode(Chunky chunky, long serial, ByteBuffer in) {
    long floor = in.getLong();
    long endAddress = in.getLong();
    long endKey = in.getLong();
    List<Chunk> chunks = new ArrayList<>();
    for (int left = in.getInt(); left > 0; left--) {
      chunks.add(Chunk.decode(serial, in));
    }
    long reached = 0;
    for (Chunk chunk : chunks) {
      Decoding.require(
          chunk.firstAddress() >= reached && chunk.endAddress() > chunk.firstAddress(),
          "an extent's chunks are out of order");
      Decoding.require(chunk.bytes() > ChunkHeader.BYTES, "a chunk's size is out of range");
      reached = chunk.endAddress();
    }
    Decoding.require(
        Chunk.isAddress(floor) && Chunk.isAddress(endAddress) && reached <= endAddress,
        "an extent's addresses are out of range");
    return new ChunkyContents(
        chunky, serial, ChunkList.of(chunks), floor, endAddress, endKey, true);
  }

  @Override
  public void encode(GrowingBuffer target) {
    ByteBuffer out = target.room(4 * Long.BYTES + chunks.size() * Chunk.ENCODED_BYTES);
    out.putLong(floor).putLong(endAddress).putLong(endKey).putInt(chunks.size());
    chunks.forEach(chunk -> chunk.encode(out));
  }

  ChunkList chunks() {
    return chunks;
  }

  long serial() {
    return serial;
  }

  /** Returns the contents as a repair leaves them: with other chunks, or a higher end. */
  ChunkyContents with(ChunkList others, long newEndAddress) {
    return new ChunkyContents(chunky, serial, others, floor, newEndAddress, endKey, inherited);
  }

  /**
   * Returns the last chunk, unless a gap follows it or it is plainly damaged. Such a file is left
   * alone, so that it can still be restored from a backup.
   */
  @Nullable Chunk extensibleChunk() throws IOException {
    Chunk last = chunks.last();
    boolean extensible =
        last != null
            && last.endAddress() == endAddress
            && (!inherited || chunky.files.isComplete(last));
    return extensible ? last : null;
  }

  /** Returns whether these are the bytes of a header that a chunk could hold. */
  public static boolean isStamped(ByteBuffer header) {
    return StoredBatch.isHeader(header, 0, BatchFormat.place(header, 0));
  }

  /** Returns whether a stamped header is that of the very next batch. */
  public boolean isFollowedBy(ByteBuffer header) {
    StoredBatch batch = StoredBatch.of(header, 0);
    Chunk last = chunks.last();
    return batch.firstAddress() == endAddress
        && (batch.offset() == ChunkHeader.BYTES
            || (last != null && batch.offset() == last.bytes()));
  }

  /** Returns the contents with one more batch, whose stamped header is given. */
  public ChunkyContents appended(ByteBuffer header, long lastKey) {
    StoredBatch batch = StoredBatch.of(header, 0);
    Chunk grown = batch.offset() == ChunkHeader.BYTES ? null : chunks.last();
    ChunkId id = grown == null ? new ChunkId(serial, batch.firstAddress()) : grown.id();
    long firstKey = grown == null ? batch.firstKey() : grown.firstKey();
    Chunk chunk =
        new Chunk(id, firstKey, batch.endAddress(), batch.endOffset(), batch.storedMillis());
    return new ChunkyContents(
        chunky, serial, chunks.with(chunk), floor, batch.endAddress(), lastKey + 1, false);
  }

  /** Returns the chunk that the last batch went to. */
  public ChunkId lastChunk() {
    return chunks.get(chunks.size() - 1).id();
  }

  /** Returns the contents without the messages below an address. */
  public ChunkyContents purged(long newFloor) {
    int dropped = chunks.countUpTo(Chunk::endAddress, newFloor);
    ChunkList kept = dropped == 0 ? chunks : ChunkList.of(chunks.subList(dropped, chunks.size()));
    return new ChunkyContents(chunky, serial, kept, newFloor, endAddress, endKey, inherited);
  }

  /** Returns whether a chunk is one of this extent's. */
  public boolean holds(ChunkId id) {
    int count = chunks.countUpTo(Chunk::firstAddress, id.firstAddress());
    return count > 0 && chunks.get(count - 1).id().equals(id);
  }

  /** Returns the chunk that holds an address, or null for one in a gap or beyond the end. */
  @Nullable Chunk chunkAt(long address) {
    Chunk chunk = chunkFrom(address);
    return chunk != null && chunk.firstAddress() <= address ? chunk : null;
  }

  /** Returns the first chunk that ends above an address. */
  @Nullable Chunk chunkFrom(long address) {
    int below = chunks.countUpTo(Chunk::endAddress, address);
    return below < chunks.size() ? chunks.get(below) : null;
  }

  @Override
  public Engine engine() {
    return Engine.CHUNKY;
  }

  @Override
  public long messages() {
    return chunks.isEmpty()
        ? 0
        : chunks.messages() - Math.max(0, floor - chunks.get(0).firstAddress());
  }

  @Override
  public long bytes() {
    return chunks.bytes();
  }

  @Override
  public long floor() {
    return floor;
  }

  @Override
  public long purgedEnd() {
    return floor;
  }

  @Override
  public long endAddress() {
    return endAddress;
  }

  @Override
  public long endKey() {
    return endKey;
  }

  @Override
  public Position ceilingAddress(long address) {
    long first = Unsigned.max(address, floor);
    Chunk chunk = chunkFrom(first);
    return chunk == null ? Position.NONE : positionOf(chunk, Math.max(first, chunk.firstAddress()));
  }

  @Override
  public Position ceilingKey(long key) {
    return ceilingAddress(endOfKeysBelow(key));
  }

  @Override
  public Position floorKey(long key) {
    long end = endOfKeysBelow(Unsigned.min(key, Position.MAX_KEY) + 1);
    int count = end > floor ? chunks.countUpTo(Chunk::firstAddress, end - 1) : 0;
    if (count == 0) {
      return Position.NONE_BELOW;
    }
    Chunk chunk = chunks.get(count - 1);
    return positionOf(chunk, Math.min(end, chunk.endAddress()) - 1);
  }

  @Override
  public Page read(ReadRange range, IntFunction<ByteBuffer> allocator) {
    long wanted = Unsigned.max(range.from(), floor);
    Chunk chunk = chunkFrom(wanted);
    long from = chunk == null ? endAddress : Math.max(wanted, chunk.firstAddress());
    long to = Unsigned.min(range.to(), endAddress);
    if (!Unsigned.below(from, to)) {
      return Page.empty(ceilingAddress(from));
    }
    try {
      return new PageReader(
              chunky, this, from, Math.min(to, from + range.count()), range.budgetBytes())
          .read(allocator);
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  @Override
  public Spread spread(Collection<Long> bounds) {
    boolean hasGaps = messages() != endAddress - floor;
    return (from, end) -> {
      long addresses = Math.max(0, clamped(end) - clamped(from));
      return new Count(Math.min(addresses, messages()), !hasGaps || addresses == 0);
    };
  }

  private long clamped(long address) {
    return Unsigned.min(Unsigned.max(address, floor), endAddress);
  }

  @Override
  public OptionalLong millisFrom(long address) {
    long from = Unsigned.max(address, floor);
    Chunk chunk = chunkFrom(from);
    if (chunk == null) {
      return OptionalLong.empty();
    }
    long first = Math.max(from, chunk.firstAddress());
    return OptionalLong.of(search(chunk, cursor -> cursor.seek(first).storedMillis()));
  }

  private Position positionOf(Chunk chunk, long address) {
    return new Position(address, keyAt(chunk, address));
  }

  private long keyAt(Chunk chunk, long address) {
    if (address == chunk.firstAddress()) {
      return chunk.firstKey();
    }
    if (address == endAddress - 1) {
      return endKey - 1;
    }
    return search(
        chunk,
        cursor -> {
          StoredBatch batch = cursor.seek(address);
          return batch.kind() == BatchKind.CONSECUTIVE || address == batch.firstAddress()
              ? batch.firstKey() + (address - batch.firstAddress())
              : chunky.batches.with(chunk.id(), batch, in -> PageReader.moveTo(in, address).key());
        });
  }

  /** Returns the end of the addresses whose keys are below this one; purged ones may count. */
  private long endOfKeysBelow(long key) {
    if (!Unsigned.below(key, endKey)) {
      return endAddress;
    }
    int count = chunks.countUpTo(Chunk::firstKey, key);
    if (count == 0) {
      return floor;
    }
    Chunk chunk = chunks.get(count - 1);
    return search(
        chunk,
        cursor -> {
          StoredBatch batch = cursor.floor(ChunkIndex.Order.KEY, key);
          if (batch == null) {
            throw chunky.batches.damage(chunk.id(), chunk.firstAddress());
          }
          long end =
              batch.kind() == BatchKind.CONSECUTIVE
                  ? batch.firstAddress() + Unsigned.min(key - batch.firstKey(), batch.count())
                  : endOfLeading(chunk, batch, message -> Unsigned.below(message.key(), key));
          if (end == batch.endAddress() && end < chunk.endAddress()) {
            cursor.following(end); // Lower keys could hide behind a damaged header.
          }
          return end;
        });
  }

  @Override
  public long endOfOlderThan(long millis) {
    for (Chunk chunk : chunks) {
      if (chunk.lastStoredMillis() > millis) {
        return search(
            chunk,
            cursor -> {
              StoredBatch batch = cursor.seek(Math.max(floor, chunk.firstAddress()));
              while (batch.storedMillis() <= millis) {
                batch = cursor.following(batch.endAddress());
              }
              return batch.firstAddress();
            });
      }
    }
    return endAddress;
  }

  @Override
  public long endOfExcessOver(long maxBytes) {
    long excess = bytes() - maxBytes;
    for (int i = 0; excess > 0; i++) {
      Chunk chunk = chunks.get(i);
      if (excess < chunk.bytes()) {
        long lastAddress = chunks.get(chunks.size() - 1).endAddress() - 1;
        return Math.min(endOfMessagesBefore(chunk, (int) excess), lastAddress);
      }
      excess -= chunk.bytes();
      if (excess == 0) {
        return chunk.endAddress();
      }
    }
    return floor;
  }

  private long endOfMessagesBefore(Chunk chunk, int offset) {
    return search(
        chunk,
        cursor -> {
          StoredBatch batch = cursor.floor(ChunkIndex.Order.OFFSET, offset);
          return batch == null
              ? chunk.firstAddress()
              : endOfLeading(chunk, batch, m -> batch.offset() + m.payloadOffset() < offset);
        });
  }

  private long endOfLeading(Chunk chunk, StoredBatch batch, Predicate<MessageCursor> test)
      throws IOException {
    return chunky.batches.with(
        chunk.id(),
        batch,
        cursor -> {
          while (cursor.next()) {
            if (!test.test(cursor)) {
              return cursor.address();
            }
          }
          return batch.endAddress();
        });
  }

  private interface Search {
    long in(ChunkCursor cursor) throws IOException;
  }

  private long search(Chunk chunk, Search search) {
    try (ChunkCursor cursor = new ChunkCursor(chunky, chunk)) {
      return search.in(cursor);
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }
}
