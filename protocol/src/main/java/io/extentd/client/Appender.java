package io.extentd.client;

import io.extentd.Ack;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Positions;
import io.extentd.format.BatchKind;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Puts many messages in order, with no object for each. What is appended leaves by itself, in
 * batches as large as the daemon's pace makes them. For one thread at a time.
 *
 * <p>The first failure ends the appender. Once a call has thrown it, exactly the first {@link
 * #stored} messages are stored, and the one after them is at fault. Only after {@code TIMEOUT},
 * {@code PRODUCER_EXPIRED}, {@code IO_ERROR} and {@code INTERRUPTED} may later ones be stored too.
 *
 * <p>An appender is ordered within itself. Flush it before another change that must come after it.
 */
public final class Appender implements AutoCloseable {
  private static final int POSITION_BYTES = 2 * Long.BYTES;

  private final Handle handle;
  private final @Nullable Consumer<Positions> acknowledged;
  private final Callbacks callbacks = new Callbacks();
  private final Lane lane;
  private final Object progress = new Object();
  private volatile @Nullable ExtentException failure;

  // For the appending thread.
  private long appended;
  private boolean failureThrown;

  // For the callback thread.
  private boolean callbackThrew;

  // Guarded by `progress`. A message has ended when it has failed or its callback has run.
  private long stored;
  private long ended;

  Appender(Handle handle, Ack ack, @Nullable Consumer<Positions> acknowledged) {
    this.handle = handle;
    this.acknowledged = acknowledged;
    this.lane = handle.newLane(ack, this);
  }

  /** Appends a copy of a message whose key the store assigns. Waits while memory is short. */
  public void append(byte[] payload, int offset, int length) {
    append(BatchKind.CONSECUTIVE, 0, payload, offset, length);
  }

  /** Appends a copy of a message with a key. Waits while memory is short. */
  public void append(long key, byte[] payload, int offset, int length) {
    append(BatchKind.KEYED, key, payload, offset, length);
  }

  /** Appends a copy of a timer. Waits while memory is short. */
  public void append(Due due, byte[] payload, int offset, int length) {
    append(BatchKind.TIMED, due.encode(), payload, offset, length);
  }

  private void append(BatchKind kind, long key, byte[] payload, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, payload.length);
    if (failure != null) {
      flush();
    }
    try {
      lane.intake.checkSize(length);
      lane.intake.put(kind, key, payload, offset, length, null);
      appended++;
    } catch (ExtentException refusal) {
      // An earlier message may fail yet, and then that is the first failure.
      awaitEnded();
      end(0, refusal);
      flush();
    }
  }

  /** Returns once every message is acknowledged and every callback has run. */
  public void flush() {
    awaitEnded();
    ExtentException first = failure;
    if (first != null) {
      failureThrown = true;
      throw new ExtentException(first.code(), first.detail(), first.getCause());
    }
  }

  /** Returns how many messages have been acknowledged. For any thread. */
  public long stored() {
    synchronized (progress) {
      return stored;
    }
  }

  /** Flushes, unless a call has thrown the failure already, and takes no more messages. */
  @Override
  public void close() {
    lane.intake.close(new ExtentException(ErrorCode.CLOSED, "the appender is closed"));
    awaitEnded();
    handle.removeLane(lane);
    if (!failureThrown) {
      flush();
    }
  }

  private void awaitEnded() {
    synchronized (progress) {
      try {
        while (ended < appended) {
          ClientThread.checkMayWait();
          progress.wait();
        }
      } catch (InterruptedException e) {
        ExtentException interruption = ClientThread.interrupted(e);
        end(0, interruption);
        throw interruption;
      }
    }
  }

  /** Takes the positions of the next batch, on the event loop. */
  void acknowledge(Positions positions) {
    synchronized (progress) {
      stored += positions.size();
    }
    Consumer<Positions> callback = acknowledged;
    if (callback == null) {
      end(positions.size(), null);
      return;
    }
    // Counted as memory, so that a slow callback holds the producer back.
    long bytes = Memory.REQUEST_BYTES + (long) POSITION_BYTES * positions.size();
    handle.link.memory.take(bytes);
    callbacks.execute(
        () -> {
          ExtentException thrown = callbackThrew ? null : call(callback, positions);
          callbackThrew |= thrown != null;
          handle.link.memory.give(bytes);
          end(positions.size(), thrown);
        });
  }

  private static @Nullable ExtentException call(Consumer<Positions> callback, Positions positions) {
    try {
      callback.accept(positions);
      return null;
    } catch (RuntimeException | Error e) {
      return new ExtentException(ErrorCode.INTERNAL, "the appender's callback threw " + e, e);
    }
  }

  /** Counts messages as ended, and keeps the first reason for which any failed. */
  void end(int messages, @Nullable ExtentException reason) {
    synchronized (progress) {
      if (failure == null) {
        failure = reason;
      }
      ended += messages;
      progress.notifyAll();
    }
  }
}
