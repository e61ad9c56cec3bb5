package io.extentd.daemon.server;

import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameDecoder;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.SpareBuffers;
import io.netty.buffer.ByteBuf;
import io.netty.channel.RecvByteBufAllocator;
import org.jspecify.annotations.Nullable;

/**
 * A connection's incoming bytes, and the memory that they may take. For its event loop only.
 *
 * <p>The socket is read in small steps. A large frame waits for its turn in the shared budget once
 * its first step has arrived, and is then read to its end in place. So a connection that only
 * claims, or has to wait, holds a few small steps at most, and frames that are admitted can always
 * be completed.
 */
final class Inbox {

  // A request's objects, which would otherwise be free however many there are.
  private static final int REQUEST_BYTES = 512;

  // A peer that others wait for must send its frame at 1 MB a second.
  private static final long SLOWEST_NANOS_PER_BYTE = 1000;

  private final Connection connection;
  private final Budget memory;
  private final FrameDecoder decoder = new FrameDecoder(SpareBuffers::take);
  private Budget.@Nullable Turn turn;
  private long admittedBytes;
  private long frameStartNanos;
  private boolean closed;

  Inbox(Connection connection, Budget memory) {
    this.connection = connection;
    this.memory = memory;
  }

  /** Returns what a frame from {@link #next} has taken of the budget. */
  static long cost(Frame frame) {
    return (long) frame.size() + REQUEST_BYTES;
  }

  void admitData(int maxBytes) {
    decoder.limit(FrameFormat.MAX_REQUEST_FIELD_BYTES, maxBytes);
  }

  void add(ByteBuf bytes, long nowNanos) {
    if (closed) {
      bytes.release();
      return;
    }
    if (isEmpty()) {
      frameStartNanos = nowNanos;
    }
    decoder.add(bytes);
  }

  boolean isEmpty() {
    return decoder.bufferedBytes() == 0;
  }

  boolean isAwaitingTurn() {
    return turn != null;
  }

  /** Returns whether a large frame is arriving, which nothing may hold up. */
  boolean hasAdmittedFrame() {
    return admittedBytes > 0;
  }

  /** Returns the next frame, with its {@link #cost} taken; throws if the stream is broken. */
  @Nullable Frame next(long nowNanos) {
    if (decoder.awaitsAdmission() && !admit(decoder.nextSize())) {
      return null;
    }
    Frame frame = decoder.next();
    if (frame != null) {
      memory.take(cost(frame) - admittedBytes);
      admittedBytes = 0;
      frameStartNanos = nowNanos;
    }
    return frame;
  }

  private boolean admit(long size) {
    if (turn != null) {
      return false;
    }
    if (!memory.isExhausted()) {
      memory.take(size);
      startReading(size);
    } else {
      turn = memory.takeInTurn(size, () -> connection.post(() -> admitted(size)));
    }
    return admittedBytes > 0;
  }

  private void admitted(long size) {
    turn = null;
    if (closed) {
      memory.give(size);
    } else {
      startReading(size);
      connection.takeRequests();
    }
  }

  private void startReading(long size) {
    admittedBytes = size;
    decoder.admit(true);
    connection.shared.trimSpares();
  }

  long refusedId() {
    return decoder.refusedId();
  }

  void pause() {
    decoder.compact();
  }

  /** Starts the frame's time afresh: the pause was not the peer's fault. */
  void resume(long nowNanos) {
    frameStartNanos = nowNanos;
  }

  /** Returns for how long a frame has been half-sent. */
  long halfSentNanos(long nowNanos) {
    return isEmpty() ? 0 : nowNanos - frameStartNanos;
  }

  /** Returns whether a frame that arrives too slowly holds memory that others wait for. */
  boolean holdsUpOthers(long nowNanos, long graceNanos) {
    long allowedNanos = graceNanos + decoder.bufferedBytes() * SLOWEST_NANOS_PER_BYTE;
    return admittedBytes > 0 && memory.isExhausted() && halfSentNanos(nowNanos) > allowedNanos;
  }

  /** Returns what sizes the socket's reads. */
  RecvByteBufAllocator readSizes() {
    return decoder.readBuffers();
  }

  /** Drops what has arrived and whatever comes later. */
  void close() {
    closed = true;
    decoder.close();
    if (turn != null) {
      memory.cancel(turn);
    }
    memory.give(admittedBytes);
    admittedBytes = 0;
  }
}
