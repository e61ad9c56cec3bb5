package io.extentd.daemon.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.codahale.metrics.MetricRegistry;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.security.Security;
import io.extentd.extent.StoreManager;
import io.extentd.extent.StoreObserver;
import io.extentd.extent.settings.Settings;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.SpareBuffers;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.RejectedExecutionHandlers;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves a store over the wire protocol. Thread-safe. */
public final class Server implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Server.class);

  /** How long a loop runs tasks before it polls its sockets again. Netty's default is a second. */
  private static final long TASK_MILLIS = 10;

  private final Shared shared;
  private final EventLoopGroup acceptor;
  private final EventLoopGroup loops;
  private final Channel listener;
  private final InetSocketAddress address;

  private Server(Shared shared, EventLoopGroup acceptor, EventLoopGroup loops, Channel listener) {
    this.shared = shared;
    this.acceptor = acceptor;
    this.loops = loops;
    this.listener = listener;
    this.address = (InetSocketAddress) listener.localAddress();
  }

  /** Returns every setting of the server with its default. */
  public static Settings defaults() {
    return ServerSettings.DEFAULTS;
  }

  /** Throws {@code INVALID_ARGUMENT} for a setting that {@link #start} would refuse. */
  public static void check(Settings settings) {
    new ServerSettings(settings);
  }

  /** Returns an observer to open the store with, which records its events in a registry. */
  public static StoreObserver observer(MetricRegistry metrics) {
    return new StoreMetrics(metrics);
  }

  /**
   * Starts to serve a single store, as {@link #start(Backend, InetSocketAddress, Settings,
   * Security, MetricRegistry)} does.
   */
  public static Server start(
      StoreManager store,
      InetSocketAddress address,
      Settings settings,
      Security security,
      MetricRegistry metrics) {
    return start(Backend.of(store), address, settings, security, metrics);
  }

  /**
   * Starts to serve a backend, which the caller closes after the server.
   *
   * @param settings changes to {@link #defaults}; other keys are ignored
   * @throws ExtentException {@code UNAVAILABLE} if the address cannot be bound, {@code
   *     INVALID_ARGUMENT} for a bad setting
   */
  public static Server start(
      Backend backend,
      InetSocketAddress address,
      Settings settings,
      Security security,
      MetricRegistry metrics) {
    ServerSettings checked = new ServerSettings(settings);
    if (address.isUnresolved()) {
      throw cannotListen(address, "the host is unknown");
    }
    Shared shared = new Shared(backend, checked, security, metrics);
    // With epoll a loop accepts one socket in a pass, so a busy one would keep a crowd waiting.
    EventLoopGroup acceptor = loops(1, "extentd-accept", checked.transport);
    EventLoopGroup loops = loops(checked.threads, "extentd-loop", checked.transport);
    ChannelFuture bound = bootstrap(shared, acceptor, loops).bind(address).awaitUninterruptibly();
    if (!bound.isSuccess()) {
      shared.readers.shutdown();
      acceptor.shutdownGracefully(0, 0, SECONDS);
      loops.shutdownGracefully(0, 0, SECONDS);
      throw cannotListen(address, String.valueOf(bound.cause().getMessage()));
    }
    if (shared.admission.limit() < checked.maxConnections) {
      LOG.info(
          "the limit on open files (ulimit -n) allows {} connections", shared.admission.limit());
    }
    loops.scheduleWithFixedDelay(SpareBuffers::releaseIdle, 1, 1, SECONDS);
    return new Server(shared, acceptor, loops, bound.channel());
  }

  private static EventLoopGroup loops(int threads, String name, Transport transport) {
    return new MultiThreadIoEventLoopGroup(
        threads, new DefaultThreadFactory(name), transport.handlers()) {
      @Override
      protected IoEventLoop newChild(Executor executor, IoHandlerFactory io, Object... unused) {
        return new SingleThreadIoEventLoop(
            this, executor, io, Integer.MAX_VALUE, RejectedExecutionHandlers.reject(), TASK_MILLIS);
      }
    };
  }

  private static ServerBootstrap bootstrap(
      Shared shared, EventLoopGroup acceptor, EventLoopGroup loops) {
    return new ServerBootstrap()
        .group(acceptor, loops)
        .channel(shared.settings.transport.listener())
        .option(ChannelOption.SO_REUSEADDR, true)
        .handler(shared.admission)
        .childOption(ChannelOption.TCP_NODELAY, true)
        .childOption(ChannelOption.ALLOCATOR, FrameFormat.POOL)
        .childOption(
            ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(128 << 10, 256 << 10))
        .childHandler(
            new ChannelInitializer<SocketChannel>() {
              @Override
              protected void initChannel(SocketChannel channel) {
                channel.pipeline().addLast(new Connection(shared, channel));
              }
            });
  }

  private static ExtentException cannotListen(InetSocketAddress address, String problem) {
    return new ExtentException(
        ErrorCode.UNAVAILABLE,
        "cannot listen on %s:%d (%s); stop what uses it, or choose another address with --listen"
            .formatted(address.getHostString(), address.getPort(), problem));
  }

  /** Returns the address that is bound, with the port that was picked if 0 was asked for. */
  public InetSocketAddress address() {
    return address;
  }

  /** Returns {@code epoll} or {@code nio}. */
  public String transport() {
    return shared.settings.transport.toString();
  }

  /** Ends the connections whose tokens a reload has removed or changed. */
  public void recheckTokens() {
    shared.live.forEach(connection -> connection.post(connection.identity::recheck));
  }

  /** Completes once every event loop and the store's write path have shown that they move. */
  public CompletableFuture<?> probe() {
    List<CompletableFuture<?>> steps = new ArrayList<>(List.of(shared.backend.overview().probe()));
    for (EventLoopGroup group : List.of(acceptor, loops)) {
      group.forEach(loop -> steps.add(CompletableFuture.runAsync(() -> {}, loop)));
    }
    return CompletableFuture.allOf(steps.toArray(CompletableFuture<?>[]::new));
  }

  /**
   * Stops accepting and reading, answers the requests under way, tells the clients and closes their
   * handles. It waits for them at most {@code server.stoptimeout}.
   */
  @Override
  public synchronized void close() {
    if (shared.stopping) {
      return;
    }
    shared.stopping = true;
    listener.close().awaitUninterruptibly();
    List<Connection> connections = List.copyOf(shared.live);
    connections.forEach(connection -> connection.post(connection::stop));
    CompletableFuture.allOf(
            connections.stream().map(Connection::ended).toArray(CompletableFuture<?>[]::new))
        .completeOnTimeout(null, shared.settings.stopTimeoutNanos, NANOSECONDS)
        .join();
    // Not shutdownNow: an interrupt would close a file that the store still uses.
    shared.readers.shutdown();
    loops.shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly();
    acceptor.shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly();
    shared.handshakes.shutdown();
    SpareBuffers.releaseAll();
  }
}
