package io.extentd.extent.journal;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DiskFullException;
import java.io.Closeable;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Appends records. A crash keeps each whole or not at all. Only the commit thread uses it. */
public final class Journal implements Log, Closeable {
  /** The room that {@link #append} needs before a record's body. */
  public static final int HEADER_BYTES = JournalFormat.RECORD_HEADER_BYTES;

  private static final Logger LOG = LoggerFactory.getLogger(Journal.class);
  private static final int MAX_SEGMENT_BYTES = 1 << 30;
  private static final long PREPARE_RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Segments segments;
  private final Executor background;
  private final long grownBytes;
  private Segments.Segment current;
  private CompletableFuture<Segments.Segment> next;
  private long preparedAtNanos;
  private int offset;
  private int syncedOffset;
  private boolean witnessed;
  private long totalBytes;

  Journal(
      Segments segments,
      Segments.Segment last,
      int offset,
      long bytes,
      Executor background,
      long grownBytes) {
    this.segments = segments;
    this.background = background;
    this.grownBytes = grownBytes;
    this.current = last;
    this.offset = offset;
    this.syncedOffset = offset;
    this.totalBytes = bytes;
    this.witnessed = bytes == 0;
    this.next = prepareNext();
  }

  @Override
  public void append(ByteBuffer record) throws IOException {
    if (offset > MAX_SEGMENT_BYTES) {
      throw new DiskFullException(segments.path(current.number() + 1));
    }
    write(record, JournalFormat.KIND_DATA);
    totalBytes += record.limit();
    witnessed = false;
  }

  private void write(ByteBuffer record, int kind) throws IOException {
    JournalFormat.seal(record, kind, current.salt(), offset, syncedOffset);
    current.file().write(record, offset);
    offset = JournalFormat.align(offset + record.limit());
  }

  @Override
  public void sync() throws SyncFailedException {
    current.file().sync();
    syncedOffset = offset;
  }

  @Override
  public boolean needsWitness() {
    return !witnessed;
  }

  /**
   * Writes an empty record after a sync. Without one, damage to the last acknowledged record would
   * look like a torn tail.
   */
  @Override
  public void witness() throws IOException {
    witnessed = true;
    try {
      write(Buffers.heap(HEADER_BYTES), JournalFormat.KIND_DATA);
    } catch (DiskFullException e) {
      LOG.debug("No room for a witness record", e);
    }
  }

  @Override
  public JournalPosition position() {
    return new JournalPosition(current.number(), offset);
  }

  @Override
  public Runnable freeing() {
    JournalPosition reached = position();
    return () -> segments.freeBefore(reached);
  }

  @Override
  public long totalBytes() {
    return totalBytes;
  }

  /**
   * Moves on to the next segment if this one is full. If the next is not ready this one grows, but
   * only so far, since a checkpoint frees only whole segments. All records must have been synced.
   */
  @Override
  public void rollIfFull() throws IOException {
    if (offset < segments.segmentBytes() || (offset < grownBytes && !next.isDone())) {
      return;
    }
    try {
      Segments.Segment following = next.join();
      write(Buffers.heap(HEADER_BYTES), JournalFormat.KIND_END);
      sync();
      current.file().close();
      current = following;
      offset = JournalFormat.SEGMENT_HEADER_BYTES;
      syncedOffset = offset;
      // A record here shows that the last segment is complete, even if its end is cut off.
      witnessed = false;
      next = prepareNext();
    } catch (DiskFullException e) {
      LOG.debug("No room for an end record", e);
    } catch (CompletionException e) {
      if (e.getCause() instanceof SyncFailedException failure) {
        throw failure;
      }
      if (System.nanoTime() - preparedAtNanos > PREPARE_RETRY_NANOS) {
        LOG.warn("Cannot make the next journal segment: {}", String.valueOf(e.getCause()));
        next = prepareNext();
      }
    }
  }

  private CompletableFuture<Segments.Segment> prepareNext() {
    long number = current.number() + 1;
    preparedAtNanos = System.nanoTime();
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            return segments.prepare(number);
          } catch (IOException e) {
            throw new CompletionException(e);
          }
        },
        background);
  }

  @Override
  public void close() throws IOException {
    current.file().close();
    try {
      next.join().file().close();
    } catch (CompletionException e) {
      LOG.debug("The next journal segment was never made", e);
    }
  }
}
