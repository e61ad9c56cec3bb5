package io.extentd.daemon.http;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.security.Security;
import io.extentd.daemon.security.ServerTls;
import io.extentd.protocol.FrameFormat;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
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
import io.netty.util.concurrent.ImmediateExecutor;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadPoolExecutor;

/**
 * Serves HTTP, one request a connection. Its event loop answers the checks, and one more thread all
 * else, so neither the protocol's load nor a slow page holds up a check. Thread-safe.
 */
public final class HttpPort implements AutoCloseable {
  private static final int MAX_CONNECTIONS = 64;
  private static final int CONNECTION_SECONDS = 10;
  private static final String USE_TLS =
      "HTTP/1.1 400 Bad Request\r\nconnection: close\r\n\r\nthis port needs TLS; use https://\n";

  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("extentd-http"), NioIoHandler.newFactory());
  private final ExecutorService worker =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          SECONDS,
          new ArrayBlockingQueue<>(MAX_CONNECTIONS),
          new DefaultThreadFactory("extentd-pages", true));
  private final Security security;
  private final Map<String, Route> routes;
  private final InetSocketAddress address;

  // For the event loop only, oldest first.
  private final Map<Channel, Exchange> open = new LinkedHashMap<>();

  /**
   * Starts to listen, with TLS if the daemon has it.
   *
   * @param routes by path
   * @throws ExtentException {@code UNAVAILABLE} if the address cannot be bound
   */
  public HttpPort(InetSocketAddress asked, Security security, Map<String, Route> routes) {
    this.security = security;
    this.routes = routes;
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.ALLOCATOR, FrameFormat.POOL)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    admit(channel);
                  }
                })
            .bind(asked)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      close();
      throw new ExtentException(
          ErrorCode.UNAVAILABLE,
          "cannot serve HTTP on %s:%d (%s); stop what uses it, or choose another address with --http"
              .formatted(asked.getHostString(), asked.getPort(), bound.cause().getMessage()));
    }
    address = (InetSocketAddress) bound.channel().localAddress();
  }

  /** Returns the address that is bound, with the port that was picked if 0 was asked for. */
  public InetSocketAddress address() {
    return address;
  }

  private void admit(SocketChannel channel) {
    if (open.size() == MAX_CONNECTIONS && !dropOldestSilent()) {
      channel.close();
      return;
    }
    Exchange exchange = new Exchange(routes, security, worker);
    open.put(channel, exchange);
    Future<?> deadline =
        channel.eventLoop().schedule(() -> channel.close(), CONNECTION_SECONDS, SECONDS);
    channel
        .closeFuture()
        .addListener(
            closed -> {
              open.remove(channel);
              deadline.cancel(false);
            });
    security.tls().ifPresent(tls -> secure(channel, tls));
    channel.pipeline().addLast(new HttpServerCodec(), exchange);
  }

  /** Keeps connections that say nothing from locking a health check out. */
  private boolean dropOldestSilent() {
    for (Map.Entry<Channel, Exchange> connection : open.entrySet()) {
      if (!connection.getValue().isAsked()) {
        Channel silent = connection.getKey();
        open.remove(silent);
        silent.close();
        return true;
      }
    }
    return false;
  }

  private static void secure(Channel channel, ServerTls tls) {
    tls.secure(channel, ImmediateExecutor.INSTANCE, () -> Unpooled.copiedBuffer(USE_TLS, US_ASCII));
  }

  @Override
  public void close() {
    worker.shutdown();
    loop.shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly();
  }
}
