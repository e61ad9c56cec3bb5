package io.extentd.bench.siege;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.ExtentId;
import io.extentd.bench.host.ServerProcess;
import io.extentd.client.ExtentClient;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameDecoder;
import io.extentd.protocol.FrameType;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Connections to a loopback port that each follow a {@link Tactic}, and come back whenever they
 * end. One thread drives them all. Thread-safe.
 */
public final class Mob implements AutoCloseable {
  /** Small, so that the daemon and not this side's kernel holds what is not read. */
  private static final int SOCKET_BYTES = 64 << 10;

  /** Even a flood gives way between bursts, or one connection could keep the thread. */
  private static final long LEAST_PAUSE_MILLIS = 1;

  private static final long RECONNECT_MILLIS = 100;

  private final EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
  private final Random random = new Random(1);
  private final AtomicLong connections = new AtomicLong();
  private final AtomicLong sentBytes = new AtomicLong();
  private final Bootstrap bootstrap;

  /** Makes the extents that it needs, and then connects. */
  public Mob(int port, int size) {
    try (ExtentClient client = ExtentClient.connect(ServerProcess.LOOPBACK + ":" + port)) {
      Tactic.prepare(client);
    }
    bootstrap =
        new Bootstrap()
            .group(loop)
            .channel(NioSocketChannel.class)
            .remoteAddress(ServerProcess.LOOPBACK, port)
            .option(ChannelOption.SO_LINGER, 0)
            .option(ChannelOption.SO_RCVBUF, SOCKET_BYTES)
            .option(ChannelOption.SO_SNDBUF, SOCKET_BYTES);
    List<Tactic> tactics = Tactic.all();
    for (int i = 0; i < size; i++) {
      connect(tactics.get(i % tactics.size()));
    }
  }

  /** Returns how many ways to misbehave there are. */
  public static int tactics() {
    return Tactic.all().size();
  }

  /** Returns how many connections it has made so far. */
  public long connections() {
    return connections.get();
  }

  public long sentBytes() {
    return sentBytes.get();
  }

  private void connect(Tactic tactic) {
    ChannelFuture connected = bootstrap.clone().handler(new Member(tactic)).connect();
    connected.channel().closeFuture().addListener(closed -> comeBack(tactic));
  }

  private void comeBack(Tactic tactic) {
    if (!loop.isShuttingDown()) {
      loop.schedule(() -> connect(tactic), RECONNECT_MILLIS, MILLISECONDS);
    }
  }

  /** Resets every connection. */
  @Override
  public void close() {
    loop.shutdownGracefully(0, 5, SECONDS).awaitUninterruptibly();
  }

  private final class Member extends ChannelInboundHandlerAdapter {
    private final Tactic tactic;
    private final FrameDecoder welcome = new FrameDecoder(Unpooled::buffer);
    private boolean started;
    private long bursts;

    Member(Tactic tactic) {
      this.tactic = tactic;
    }

    @Override
    public void channelActive(ChannelHandlerContext context) {
      connections.incrementAndGet();
      ExtentId extent = tactic.extent();
      if (extent == null) {
        start(context.channel());
      } else {
        context.writeAndFlush(Unpooled.wrappedBuffer(Frames.greeting(extent)));
      }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
      if (started) {
        ((ByteBuf) bytes).release();
        return;
      }
      welcome.add((ByteBuf) bytes);
      for (Frame frame = welcome.next(); frame != null; frame = welcome.next()) {
        frame.release();
        if (frame.id() == Frames.HANDLE && frame.type() == FrameType.OK) {
          start(context.channel());
        } else if (frame.id() == Frames.HANDLE) {
          context.close();
        }
      }
    }

    private void start(Channel channel) {
      started = true;
      channel.config().setAutoRead(tactic.reads());
      sendNext(channel);
    }

    private void sendNext(Channel channel) {
      ByteBuffer burst = tactic.script().burst(bursts++, random);
      if (burst == null) {
        channel.close();
        return;
      }
      send(channel, burst.duplicate());
    }

    /** Sends in pieces, since Netty copies all that it is given to a buffer of its own. */
    private void send(Channel channel, ByteBuffer rest) {
      int bytes = Math.min(rest.remaining(), 4 * SOCKET_BYTES);
      ByteBuf piece = Unpooled.wrappedBuffer(rest.slice(rest.position(), bytes));
      rest.position(rest.position() + bytes);
      channel
          .writeAndFlush(piece)
          .addListener(
              written -> {
                if (!written.isSuccess() || loop.isShuttingDown()) {
                  channel.close();
                  return;
                }
                sentBytes.addAndGet(bytes);
                long pauseMillis = Math.max(LEAST_PAUSE_MILLIS, tactic.pause().toMillis());
                if (rest.hasRemaining()) {
                  loop.execute(() -> send(channel, rest));
                } else {
                  loop.schedule(() -> sendNext(channel), pauseMillis, MILLISECONDS);
                }
              });
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      welcome.close();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      context.close();
    }
  }
}
