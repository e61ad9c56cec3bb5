package io.extentd.daemon.cli;

import com.codahale.metrics.MetricRegistry;
import io.extentd.ExtentException;
import io.extentd.daemon.http.HttpPort;
import io.extentd.daemon.server.Server;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A store and the server in front of it, started and stopped in the right order. Thread-safe. */
final class Daemon implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);

  private final StoreManager store;
  private final Server server;
  private final String address;
  private volatile @Nullable HttpPort http;
  private volatile boolean stopping;

  private Daemon(StoreManager store, Server server, InetSocketAddress asked) {
    this.store = store;
    this.server = server;
    // The socket's own address would show 0.0.0.0 as [::].
    this.address =
        NetUtil.toSocketAddressString(
            NetUtil.toAddressString(asked.getAddress()), server.address().getPort());
  }

  /** Returns every setting there is, with its default. */
  static Settings defaults() {
    return StoreManager.defaults().mixIn(Server.defaults());
  }

  /** Recovers the store, and then listens. */
  static Daemon start(Path data, InetSocketAddress listen, Settings settings) {
    MetricRegistry metrics = new MetricRegistry();
    StoreManager store =
        StoreManager.builder(data)
            .settings(storeSettings(settings))
            .observer(Server.observer(metrics))
            .open();
    Daemon daemon;
    try {
      daemon = new Daemon(store, Server.start(store, listen, settings, metrics), listen);
    } catch (RuntimeException e) {
      store.close();
      throw e;
    }
    LOG.info(
        "serving {} on {} ({})", data.toAbsolutePath(), daemon.address, daemon.server.transport());
    if (!listen.getAddress().isLoopbackAddress()) {
      LOG.warn(
          "{} is beyond loopback, and extentd has no authentication or encryption: whoever can"
              + " reach it can read, change and delete every extent; firewall it, or listen on"
              + " 127.0.0.1",
          daemon.address);
    }
    return daemon;
  }

  /** Opens the HTTP port, which stays open until the store has closed. */
  void serveHttp(InetSocketAddress asked) {
    CompletableFuture<ExtentException> failure = store.failure();
    BooleanSupplier healthy = () -> !failure.isDone();
    BooleanSupplier ready = () -> !stopping && healthy.getAsBoolean();
    HttpPort port = HttpPort.open(asked, Map.of("/healthz", healthy, "/readyz", ready));
    http = port;
    LOG.info(
        "serving HTTP on {}",
        NetUtil.toSocketAddressString(asked.getHostString(), port.address().getPort()));
  }

  private static Settings storeSettings(Settings all) {
    Settings store = StoreManager.defaults();
    for (String key : store.keys()) {
      store = store.with(key, all.getString(key));
    }
    return store;
  }

  /** Returns {@code HOST:PORT}, with the port that was picked. */
  String address() {
    return address;
  }

  /** Completes when the store has stopped writing for good. */
  CompletableFuture<ExtentException> failure() {
    return store.failure();
  }

  /** Answers the requests under way, and then closes the store. */
  @Override
  public void close() {
    stopping = true;
    HttpPort port = http;
    try (store) {
      server.close();
    } finally {
      if (port != null) {
        port.close();
      }
    }
    LOG.info("stopped");
  }
}
