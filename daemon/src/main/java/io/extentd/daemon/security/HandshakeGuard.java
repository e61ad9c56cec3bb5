package io.extentd.daemon.security;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.SocketChannel;
import java.util.concurrent.Future;
import java.util.function.Supplier;

/** Stands before TLS until its handshake is over, and keeps from it what it would mishandle. */
final class HandshakeGuard extends ChannelInboundHandlerAdapter {
  private static final byte HANDSHAKE_RECORD = 22;

  /** While a step of the handshake waits for its thread, TLS keeps all that arrives. */
  private static final int MAX_BYTES = 64 << 10;

  private final Future<Channel> handshake;
  private final Supplier<ByteBuf> refusal;
  private final Refusals refusals;
  private long received;
  private boolean refused;

  HandshakeGuard(Future<Channel> handshake, Supplier<ByteBuf> refusal, Refusals refusals) {
    this.handshake = handshake;
    this.refusal = refusal;
    this.refusals = refusals;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf bytes = (ByteBuf) message;
    if (handshake.isDone() && !refused) {
      context.fireChannelRead(bytes);
      context.pipeline().remove(this);
      return;
    }
    if (!refused) {
      check(context, bytes);
    }
    if (refused) {
      bytes.release();
    } else {
      context.fireChannelRead(bytes);
    }
  }

  private void check(ChannelHandlerContext context, ByteBuf bytes) {
    SocketChannel socket = (SocketChannel) context.channel();
    boolean first = received == 0;
    received += bytes.readableBytes();
    // Plain bytes may hold a token, which TLS would quote in its error.
    if (first && bytes.getByte(bytes.readerIndex()) != HANDSHAKE_RECORD) {
      refused = true;
      refusals.note(socket, "it does not use TLS");
      context.writeAndFlush(refusal.get()).addListener(written -> socket.shutdownOutput());
    } else if (received > MAX_BYTES) {
      refused = true;
      refusals.note(socket, "its TLS handshake is too long");
      context.close();
    }
  }
}
