package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Position;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * The callers' end of a {@link Lane}: their changes in the order of the calls, with single puts
 * gathered into a batch until the event loop takes it or it is full. Thread-safe.
 */
final class Intake {
  // Large enough that the cost of a request vanishes, and small enough to stay in a core's cache.
  private static final int FULL_BATCH_BYTES = 512 << 10;
  private static final int SMALLEST_BUFFER_BYTES = 256;

  private final PutBatch.Target target;
  private final Link link;
  private final Runnable wake;
  private final ArrayDeque<Change> full = new ArrayDeque<>();
  private @Nullable PutBatch filling;
  private int lastBatchBytes;
  private @Nullable ExtentException closed;

  /** {@code wake} is called when there is a new change to take. */
  Intake(PutBatch.Target target, Runnable wake) {
    this.target = target;
    this.link = target.handle().link;
    this.wake = wake;
  }

  /** Throws {@code TOO_LARGE} for a message that the daemon would refuse. */
  void checkSize(int payloadBytes) {
    int limit = link.welcome().maxMessageBytes();
    if (payloadBytes > limit) {
      throw ExtentException.forMessage(
          ErrorCode.TOO_LARGE,
          0,
          "a message of %d bytes is over the limit of %d; split it, or raise limits.messagesize"
              .formatted(payloadBytes, limit));
    }
  }

  /** Adds a put, once there is memory for it. */
  void put(
      BatchKind kind,
      long key,
      byte[] payload,
      int offset,
      int length,
      @Nullable Answer<Position> answer) {
    link.memory.awaitRoom();
    int maxBytes = Math.min(FULL_BATCH_BYTES, link.welcome().maxBatchBytes());
    synchronized (this) {
      checkOpen();
      if (filling != null && filling.makeRoom(kind, length, maxBytes)) {
        filling.add(key, payload, offset, length, answer);
        return;
      }
      endBatch();
      // The last batch's size foretells this one's, which saves growing it.
      int likely = Math.min(maxBytes, Math.max(SMALLEST_BUFFER_BYTES, 2 * lastBatchBytes));
      int capacity = Math.max(likely, BatchFormat.HEADER_BYTES + kind.messageBytes(length));
      filling = new PutBatch(target, kind, capacity, System.nanoTime());
      filling.add(key, payload, offset, length, answer);
    }
    wake.run();
  }

  /** Adds a change behind the puts so far. The caller has waited for memory. */
  void add(WholeChange<?> change) {
    synchronized (this) {
      checkOpen();
      endBatch();
      link.memory.take(change.bytes());
      full.add(change);
    }
    wake.run();
  }

  /** Takes the next change; a batch that could still grow only if {@code eager}. */
  synchronized @Nullable Change poll(boolean eager) {
    if (eager && full.isEmpty()) {
      endBatch();
    }
    return full.poll();
  }

  synchronized boolean isEmpty() {
    return filling == null && full.isEmpty();
  }

  /** Refuses later changes. */
  synchronized void close(ExtentException reason) {
    closed = reason;
  }

  private void checkOpen() {
    if (closed != null) {
      throw new ExtentException(closed.code(), closed.detail());
    }
  }

  private void endBatch() {
    if (filling != null) {
      lastBatchBytes = Math.min(filling.bytes(), FULL_BATCH_BYTES);
      // Now, while the bytes are still in this core's cache.
      filling.finish();
      full.add(filling);
      filling = null;
    }
  }
}
