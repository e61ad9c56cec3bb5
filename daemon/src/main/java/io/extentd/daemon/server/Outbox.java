package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Page;
import io.extentd.daemon.text.ThrottledLog;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletionException;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** A connection's outgoing frames, counted until the socket has them. For its event loop only. */
final class Outbox {
  private static final ThrottledLog FAULTS =
      new ThrottledLog(LoggerFactory.getLogger(Server.class), Level.ERROR, System::nanoTime);

  // Netty's objects for a frame that waits.
  private static final int ENTRY_BYTES = 256;

  private static final int WRITES_OF_A_PAGE = 2;

  // Every connection up to its own limit would be far more than the shared memory.
  private static final int WRITES_WHILE_SCARCE = 16;

  private final Connection connection;
  private final Channel channel;
  private final Shared shared;
  private int unwritten;
  private long progressNanos = System.nanoTime();
  private boolean flushScheduled;
  private boolean closed;

  Outbox(Connection connection, Channel channel, Shared shared) {
    this.connection = connection;
    this.channel = channel;
    this.shared = shared;
  }

  /** Returns whether the peer has read enough to be sent more. */
  boolean hasRoom() {
    return channel.isWritable()
        && (unwritten < WRITES_WHILE_SCARCE || !shared.answerMemory.isScarce());
  }

  /** Returns whether at most one page waits, so that the next can be read while it is written. */
  boolean hasRoomAhead() {
    return hasRoom() || unwritten <= WRITES_OF_A_PAGE;
  }

  boolean isEmpty() {
    return unwritten == 0;
  }

  /** Returns for how long no frame has left, although one waits. */
  long stalledNanos(long nowNanos) {
    return unwritten == 0 ? 0 : nowNanos - progressNanos;
  }

  /** Returns for how long there has been nothing to send. */
  long idleNanos(long nowNanos) {
    return unwritten == 0 ? nowNanos - progressNanos : 0;
  }

  /** Sends a frame, and returns its size. */
  int send(FrameType type, long id, Fields fields) {
    if (closed) {
      return 0;
    }
    ByteBuf frame = FrameFormat.encode(type, id, fields, 0);
    int bytes = frame.readableBytes();
    write(frame);
    return bytes;
  }

  /** Sends a page from the memory that it was read into, and returns the frame's size. */
  int send(FrameType type, long id, Page page, PageMemory memory) {
    if (closed) {
      return 0;
    }
    ByteBuffer batches = page.batches();
    shared.metrics.readMessages.mark(page.count());
    shared.metrics.readBytes.mark(batches.remaining());
    return send(type, id, Answers.page(page), batches, memory);
  }

  /** Sends a frame whose data lies in the memory, and returns its size. */
  int send(FrameType type, long id, Fields fields, ByteBuffer data, PageMemory memory) {
    if (closed) {
      return 0;
    }
    ByteBuf head = FrameFormat.encode(type, id, fields, data.remaining());
    int bytes = head.readableBytes() + data.remaining();
    write(head);
    send(data, memory);
    return bytes;
  }

  /** Sends bytes that lie in the memory: a frame, or the rest of one. */
  void send(ByteBuffer bytes, PageMemory memory) {
    if (!closed) {
      memory.retain();
      track(channel.write(Unpooled.wrappedBuffer(bytes)), 0).addListener(done -> memory.release());
    }
  }

  void sendError(long id, Throwable failure) {
    ExtentException error = named(failure);
    if (error.code() == ErrorCode.NOT_LEADER) {
      // The request may yet take effect, and only a retry at the next leader can tell.
      connection.sayGoodbye(0, error);
    } else if (!closed) {
      shared.metrics.error(error.code());
      send(FrameType.ERROR, id, Answers.error(error));
    }
  }

  /** Sends the last frame, and returns when the socket has it. */
  ChannelFuture sendGoodbye(long id, ExtentException reason, String leader) {
    shared.metrics.error(reason.code());
    closed = true;
    return write(FrameFormat.encode(FrameType.GOODBYE, id, Answers.goodbye(reason, leader), 0));
  }

  /** Drops whatever is sent from now on. */
  void close() {
    closed = true;
  }

  /** Returns a failure as a named error. One that has no name is a fault, and is logged. */
  static ExtentException named(Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    if (cause instanceof ExtentException error) {
      return error;
    }
    FAULTS.log("A request failed unexpectedly", failure);
    return new ExtentException(ErrorCode.INTERNAL, cause + "; see the daemon's log", failure);
  }

  private ChannelFuture write(ByteBuf frame) {
    int bytes = frame.capacity() + ENTRY_BYTES;
    return track(channel.write(frame), bytes);
  }

  private ChannelFuture track(ChannelFuture write, int bytes) {
    shared.answerMemory.take(bytes);
    if (unwritten++ == 0) {
      progressNanos = System.nanoTime();
    }
    // The flush goes behind the tasks that wait, so one commit's answers share a system call.
    if (!flushScheduled) {
      flushScheduled = connection.post(this::flush);
    }
    return write.addListener(
        done -> {
          unwritten--;
          progressNanos = System.nanoTime();
          shared.answerMemory.give(bytes);
          if (unwritten <= WRITES_OF_A_PAGE && connection.reads.hasWaiting()) {
            connection.post(connection.reads::startSome);
          }
          if (unwritten == WRITES_WHILE_SCARCE - 1) {
            connection.post(connection::takeRequests);
          }
        });
  }

  private void flush() {
    flushScheduled = false;
    channel.flush();
  }
}
