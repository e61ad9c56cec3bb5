package io.extentd.extent.chunky;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DiskFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The last few small batches of busy chunks, held in memory so that several share one write. The
 * journal has them meanwhile, and a chunk's tail is written out before the chunk is synced. Readers
 * see a tail as the end of its file.
 *
 * <p>Only the commit thread starts, grows or cuts a tail. Any thread may read one, and any of the
 * store's may write one out.
 */
final class ChunkTails {
  private static final int TAIL_BYTES = 8 << 10;
  private static final int MAX_TAILS = 1024;

  /** A chunk's bytes from {@code start} on. All that is committed below there is in the file. */
  private static final class Tail {
    final int start;

    /** Holds the bytes up to its position. Null once they are written out or dropped. */
    @Nullable ByteBuffer memory;

    boolean grownLately = true;

    Tail(int start, ByteBuffer memory) {
      this.start = start;
      this.memory = memory;
    }
  }

  private final ChunkFiles files;
  private final Map<ChunkId, Tail> tails = new ConcurrentHashMap<>();
  private final ArrayDeque<ByteBuffer> spare = new ArrayDeque<>();
  private int made;

  ChunkTails(ChunkFiles files) {
    this.files = files;
  }

  /**
   * Takes bytes for the end of a chunk whose file exists.
   *
   * @return false if the caller must write them, which it may then do
   */
  boolean hold(ChunkId chunk, int offset, ByteBuffer bytes) throws IOException {
    Tail tail = tails.get(chunk);
    if (tail != null && grow(tail, offset, bytes)) {
      return true;
    }
    makeWay(chunk, offset);
    ByteBuffer memory = bytes.remaining() > TAIL_BYTES / 2 ? null : takeMemory();
    if (memory != null) {
      tails.put(chunk, new Tail(offset, memory.put(bytes)));
    }
    return memory != null;
  }

  private static boolean grow(Tail tail, int offset, ByteBuffer bytes) {
    synchronized (tail) {
      ByteBuffer memory = tail.memory;
      if (memory == null
          || tail.start + memory.position() != offset
          || memory.remaining() < bytes.remaining()) {
        return false;
      }
      memory.put(bytes);
      tail.grownLately = true;
      return true;
    }
  }

  /** Writes out what lies below an offset. The rest is dropped: its round was refused. */
  void makeWay(ChunkId chunk, int offset) throws IOException {
    Tail tail = tails.get(chunk);
    if (tail == null) {
      return;
    }
    synchronized (tail) {
      ByteBuffer memory = tail.memory;
      if (memory != null && offset > tail.start) {
        memory.position(Math.min(memory.position(), offset - tail.start));
        try (ChunkFiles.Lease lease = files.forWriting(chunk)) {
          lease.file.write(memory.duplicate().flip(), tail.start);
        }
      }
      release(chunk, tail);
    }
  }

  /** Puts a chunk's tail in its file. If that fails, the tail is still held. */
  void writeOut(ChunkId chunk) throws IOException {
    makeWay(chunk, Integer.MAX_VALUE);
  }

  /** Writes out the tails that have not grown since the last call. */
  void writeOutIdle() throws IOException {
    for (Map.Entry<ChunkId, Tail> entry : List.copyOf(tails.entrySet())) {
      boolean idle;
      synchronized (entry.getValue()) {
        idle = !entry.getValue().grownLately;
        entry.getValue().grownLately = false;
      }
      if (idle) {
        writeOut(entry.getKey());
      }
    }
  }

  /** Forgets the tail of a chunk that is to be unlinked, so that nothing makes the file again. */
  void drop(ChunkId chunk) {
    Tail tail = tails.get(chunk);
    if (tail != null) {
      synchronized (tail) {
        release(chunk, tail);
      }
    }
  }

  /** Reads committed bytes of a chunk, as {@link DiskFile#read} does. */
  int read(ChunkId chunk, DiskFile file, ByteBuffer target, long offset) throws IOException {
    int position = target.position();
    int fromFile = target.remaining();
    int fromTail = 0;
    // The tail comes first: it may be written out at any moment, but the file loses nothing.
    Tail tail = tails.get(chunk);
    if (tail != null && offset + fromFile > tail.start) {
      synchronized (tail) {
        ByteBuffer memory = tail.memory;
        if (memory != null) {
          fromFile = (int) Math.max(0, tail.start - offset);
          int skipped = (int) Math.min(memory.position(), Math.max(0, offset - tail.start));
          fromTail = Math.min(memory.position() - skipped, target.remaining() - fromFile);
          target.put(position + fromFile, memory, skipped, fromTail);
        }
      }
    }
    int read = fromFile == 0 ? 0 : file.read(target.slice(position, fromFile), offset);
    int total = read < fromFile ? read : read + fromTail;
    target.position(position + total);
    // Replay may hold a tail below a bulk batch, which it found in the file.
    return read == fromFile && target.hasRemaining()
        ? total + file.read(target, offset + total)
        : total;
  }

  private synchronized @Nullable ByteBuffer takeMemory() {
    if (spare.isEmpty() && made < MAX_TAILS) {
      made++;
      return Buffers.direct(TAIL_BYTES);
    }
    return spare.pollLast();
  }

  private void release(ChunkId chunk, Tail tail) {
    ByteBuffer memory = tail.memory;
    tail.memory = null;
    tails.remove(chunk, tail);
    if (memory != null) {
      synchronized (this) {
        spare.add(memory.clear());
      }
    }
  }
}
