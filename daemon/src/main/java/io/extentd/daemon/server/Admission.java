package io.extentd.daemon.server;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.epoll.EpollSocketChannelConfig;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.SocketChannelConfig;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Bounds what connections take from the kernel: descriptors, which the store needs too, and socket
 * buffers, which count against a memory cap. It sees each socket as it is accepted. Thread-safe.
 */
final class Admission extends ChannelInboundHandlerAdapter {
  /** For the JVM, the HTTP port, the journal, the index, and sockets that are being refused. */
  private static final int OTHER_DESCRIPTORS = 256;

  /** With this many sockets beyond the limit, the next ones wait in the kernel's queue. */
  private static final int MAX_REFUSED = 32;

  /** The kernel sizes the buffers of this many sockets, up to megabytes each. */
  private static final int TUNED_SOCKETS = 16;

  private static final int LEAST_SEND_BYTES = 128 << 10;

  private final int limit;
  private final String remedy;
  private final int bufferBytes;
  private final AtomicInteger admitted = new AtomicInteger();
  private final AtomicInteger sockets = new AtomicInteger();

  /** Takes how many descriptors the process may have, and how many of them are for chunks. */
  Admission(ServerSettings settings, long descriptors, int chunkFiles) {
    long affordable = Math.max(descriptors / 16, descriptors - chunkFiles - OTHER_DESCRIPTORS);
    limit = (int) Math.min(settings.maxConnections, affordable);
    remedy =
        limit == settings.maxConnections
            ? "raise limits.connections"
            : "give it more than %d file descriptors (ulimit -n), which hold it below limits.connections"
                .formatted(descriptors);
    bufferBytes = settings.socketBufferBytes;
  }

  int limit() {
    return limit;
  }

  int connections() {
    return admitted.get();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object accepted) {
    SocketChannel socket = (SocketChannel) accepted;
    if (sockets.incrementAndGet() > TUNED_SOCKETS && bufferBytes > 0) {
      limitBuffers(socket.config());
    }
    Channel listener = context.channel();
    paceAccepts(listener);
    context.fireChannelRead(socket);
    socket.closeFuture().addListener(closed -> closed(listener));
  }

  /**
   * A small send buffer would hold one segment of loopback's, and wait out a delayed
   * acknowledgement for each. So the limit is on the bytes that are not sent yet, where the
   * transport allows it.
   */
  private void limitBuffers(SocketChannelConfig socket) {
    socket.setReceiveBufferSize(bufferBytes);
    if (socket instanceof EpollSocketChannelConfig epoll) {
      epoll.setTcpNotSentLowAt(bufferBytes);
    } else {
      socket.setSendBufferSize(Math.max(bufferBytes, LEAST_SEND_BYTES));
    }
  }

  private void closed(Channel listener) {
    sockets.decrementAndGet();
    if (listener.isOpen()) {
      listener.eventLoop().execute(() -> paceAccepts(listener));
    }
  }

  private void paceAccepts(Channel listener) {
    listener.config().setAutoRead(sockets.get() - limit < MAX_REFUSED);
  }

  /** Counts a connection until its socket closes, or throws {@code LIMIT_EXCEEDED}. */
  void admit(Channel socket) {
    if (admitted.getAndUpdate(count -> count < limit ? count + 1 : count) >= limit) {
      throw new ExtentException(
          ErrorCode.LIMIT_EXCEEDED,
          "the daemon has its limit of %d connections; close some, or %s".formatted(limit, remedy));
    }
    socket.closeFuture().addListener(closed -> admitted.decrementAndGet());
  }

  /** Returns whether sockets must close without delay, for newcomers to get their refusal. */
  boolean isCrowded() {
    return sockets.get() - limit >= MAX_REFUSED / 2;
  }
}
