package io.extentd.daemon.http;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.function.BooleanSupplier;

/** Answers checks over HTTP, on a thread of its own and one request a connection. Thread-safe. */
public final class HttpPort implements AutoCloseable {
  private static final int MAX_CONNECTIONS = 64;
  private static final int CONNECTION_SECONDS = 10;

  private final EventLoopGroup loop;
  private final InetSocketAddress address;

  private HttpPort(EventLoopGroup loop, InetSocketAddress address) {
    this.loop = loop;
    this.address = address;
  }

  /**
   * Starts to listen.
   *
   * @param checks by path; each says whether all is well, and must not block
   * @throws ExtentException {@code UNAVAILABLE} if the address cannot be bound
   */
  public static HttpPort open(InetSocketAddress address, Map<String, BooleanSupplier> checks) {
    EventLoopGroup loop =
        new MultiThreadIoEventLoopGroup(
            1, new DefaultThreadFactory("extentd-http"), NioIoHandler.newFactory());
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childHandler(new Admission(checks))
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      loop.shutdownGracefully(0, 0, SECONDS);
      String problem = address.isUnresolved() ? "the host is unknown" : bound.cause().getMessage();
      throw new ExtentException(
          ErrorCode.UNAVAILABLE,
          "cannot serve HTTP on %s:%d (%s); stop what uses it, or choose another address with --http"
              .formatted(address.getHostString(), address.getPort(), problem));
    }
    return new HttpPort(loop, (InetSocketAddress) bound.channel().localAddress());
  }

  /** Returns the address that is bound, with the port that was picked if 0 was asked for. */
  public InetSocketAddress address() {
    return address;
  }

  @Override
  public void close() {
    loop.shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly();
  }

  /** Bounds the number of connections and the life of each. For the event loop only. */
  private static final class Admission extends ChannelInitializer<SocketChannel> {
    private final Map<String, BooleanSupplier> checks;
    private int connections;

    Admission(Map<String, BooleanSupplier> checks) {
      this.checks = checks;
    }

    @Override
    protected void initChannel(SocketChannel channel) {
      if (connections == MAX_CONNECTIONS) {
        channel.close();
        return;
      }
      connections++;
      Future<?> deadline =
          channel.eventLoop().schedule(() -> channel.close(), CONNECTION_SECONDS, SECONDS);
      channel
          .closeFuture()
          .addListener(
              closed -> {
                connections--;
                deadline.cancel(false);
              });
      channel.pipeline().addLast(new HttpServerCodec(), new Exchange(checks));
    }
  }
}
