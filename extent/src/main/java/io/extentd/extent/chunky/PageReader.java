package io.extentd.extent.chunky;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.MessageCursor;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.extent.io.Buffers;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;

/**
 * Reads one page. It plans from the batch headers, then reads each run of whole batches straight
 * into the caller's buffer; only a batch that is wanted in part is copied. Damage ends the page
 * early, and is thrown only if it comes first.
 */
final class PageReader {
  private sealed interface Piece {}

  /** Whole batches, as they lie in the file. */
  private record Run(ChunkId chunk, int offset, int bytes) implements Piece {}

  /** Some of the messages of one batch. */
  private record Part(ChunkId chunk, StoredBatch batch, Position first, int count, int bytes)
      implements Piece {}

  private final Chunky chunky;
  private final ChunkyContents contents;
  private final long from;
  private final long to;
  private final int budgetBytes;
  private final List<Piece> pieces = new ArrayList<>();
  private int plannedBytes;

  /** The address after the last message that is planned, or later that is read. */
  private long address;

  private long nextKey = Position.INVALID_KEY;

  /** Reads from [from, to), which starts with a stored address. A gap ends the page. */
  PageReader(Chunky chunky, ChunkyContents contents, long from, long to, int budgetBytes) {
    this.chunky = chunky;
    this.contents = contents;
    this.from = from;
    this.to = to;
    this.budgetBytes = budgetBytes;
    this.address = from;
  }

  Page read(IntFunction<ByteBuffer> allocator) throws IOException {
    try {
      Chunk chunk = contents.chunkAt(address);
      while (chunk != null && planChunk(chunk)) {
        chunk = contents.chunkAt(address);
      }
    } catch (ExtentException e) {
      endAtDamage(e);
    }
    ByteBuffer allocated = allocator.apply(plannedBytes);
    ByteBuffer target = Buffers.slice(allocated, allocated.position(), plannedBytes);
    address = from;
    try {
      for (Piece piece : pieces) {
        if (piece instanceof Run run) {
          fill(run, target);
        } else {
          fill((Part) piece, target);
        }
      }
    } catch (ExtentException e) {
      endAtDamage(e);
    }
    Position next =
        contents.chunkAt(address) == null
            ? contents.ceilingAddress(address)
            : new Position(address, nextKey);
    return new Page(target.flip(), (int) (address - from), address - 1, next);
  }

  private void endAtDamage(ExtentException e) {
    if (address == from || e.code() != ErrorCode.CORRUPT) {
      throw e;
    }
  }

  /** Plans from one chunk, and returns whether to go on to the next. */
  private boolean planChunk(Chunk chunk) throws IOException {
    if (address == chunk.firstAddress()) {
      nextKey = chunk.firstKey();
    }
    if (address == to) {
      return false;
    }
    try (ChunkCursor cursor = new ChunkCursor(chunky, chunk)) {
      StoredBatch batch = cursor.seek(address);
      while (planBatch(chunk.id(), batch)) {
        if (address == chunk.endAddress()) {
          return true;
        }
        batch = cursor.following(address);
      }
      return false;
    }
  }

  /** Plans from one batch, and returns whether that reached its end. */
  private boolean planBatch(ChunkId chunk, StoredBatch batch) throws IOException {
    nextKey = batch.firstKey();
    if (address == to) {
      return false;
    }
    boolean allWanted = address == batch.firstAddress() && batch.endAddress() <= to;
    if (allWanted && (batch.bytes() <= budgetBytes - plannedBytes || isOneOversized(batch))) {
      addRun(chunk, batch);
    } else if (allWanted && !pieces.isEmpty()) {
      return false; // The next page can take it whole, with no copy.
    } else if (!chunky.batches.with(chunk, batch, cursor -> addPart(chunk, batch, cursor))) {
      return false;
    }
    nextKey = Position.INVALID_KEY;
    return true;
  }

  private boolean isOneOversized(StoredBatch batch) {
    return pieces.isEmpty() && batch.count() == 1;
  }

  private void addRun(ChunkId chunk, StoredBatch batch) {
    int last = pieces.size() - 1;
    if (last >= 0 && pieces.get(last) instanceof Run run && run.chunk.equals(chunk)) {
      pieces.set(last, new Run(chunk, run.offset, run.bytes + batch.bytes()));
    } else {
      pieces.add(new Run(chunk, batch.offset(), batch.bytes()));
    }
    plannedBytes += batch.bytes();
    address = batch.endAddress();
  }

  private boolean addPart(ChunkId chunk, StoredBatch batch, MessageCursor cursor) {
    moveTo(cursor, address);
    Position first = new Position(address, cursor.key());
    int bytes = BatchFormat.HEADER_BYTES;
    boolean more = true;
    for (; more && address < to; more = cursor.next()) {
      int withThis = bytes + batch.kind().messageBytes(cursor.payloadLength());
      if (address != from && withThis > budgetBytes - plannedBytes) {
        break;
      }
      bytes = withThis;
      address++;
    }
    nextKey = cursor.key();
    if (address > first.address()) {
      pieces.add(new Part(chunk, batch, first, (int) (address - first.address()), bytes));
      plannedBytes += bytes;
    }
    return !more;
  }

  private void fill(Run run, ByteBuffer target) throws IOException {
    ByteBuffer range = Buffers.slice(target, target.position(), run.bytes);
    try (ChunkFiles.Lease lease = chunky.files.forReading(run.chunk)) {
      lease.read(range, run.offset);
    } catch (ExtentException e) {
      nextKey = Position.INVALID_KEY;
      throw e;
    }
    range.flip();
    for (int at = 0; at < run.bytes; at += BatchFormat.bytes(range, at)) {
      if (!BatchCache.isIntact(range, at, run.offset + at)) {
        boolean hasHeader =
            at <= range.limit() - BatchFormat.HEADER_BYTES && BatchFormat.headerIsIntact(range, at);
        nextKey = hasHeader ? BatchFormat.firstKey(range, at) : Position.INVALID_KEY;
        throw chunky.batches.damage(run.chunk, address);
      }
      address += BatchFormat.count(range, at);
      target.position(target.position() + BatchFormat.bytes(range, at));
    }
  }

  private void fill(Part part, ByteBuffer target) throws IOException {
    BatchWriter writer = new BatchWriter(target, part.batch.kind());
    try {
      chunky.batches.with(part.chunk, part.batch, cursor -> copy(part, cursor, writer));
    } catch (ExtentException e) {
      nextKey = part.first.key();
      throw e;
    }
    target.position(target.position() + part.bytes);
    address += part.count;
  }

  private static ByteBuffer copy(Part part, MessageCursor cursor, BatchWriter writer) {
    moveTo(cursor, part.first.address());
    do {
      writer.add(cursor.key(), cursor.buffer(), cursor.payloadOffset(), cursor.payloadLength());
    } while (writer.count() < part.count && cursor.next());
    return writer.finish(part.first.address(), part.first.key(), part.batch.storedMillis());
  }

  /** Moves a cursor over one batch to a message that the batch holds. */
  static MessageCursor moveTo(MessageCursor cursor, long address) {
    boolean more = cursor.next();
    while (more && cursor.address() < address) {
      more = cursor.next();
    }
    return cursor;
  }
}
