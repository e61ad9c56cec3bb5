package io.extentd.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import com.codahale.metrics.MetricRegistry;
import io.extentd.client.ExtentClient;
import io.extentd.daemon.security.Security;
import io.extentd.extent.StoreManager;
import io.extentd.extent.StoreObserver;
import io.extentd.extent.settings.Settings;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;

/** A store and its server on loopback, with a clock that stands still until it is stepped. */
final class TestDaemon implements Host {
  static final Instant START = Instant.parse("2027-01-01T00:00:00Z");

  /** Sizes at which a few messages span chunks, files and checkpoints. */
  static final Settings TINY =
      Settings.of(
          Map.of(
              "chunky.chunksize", "4KiB",
              "rockstor.memory", "64KiB",
              "rockstor.filesize", "16KiB",
              "journal.segmentsize", "16KiB",
              "journal.checkpointsize", "32KiB"));

  /** For tests that move megabytes, and still open their store quickly. */
  static final Settings ROOMY = Settings.of(Map.of("journal.segmentsize", "1MiB"));

  final MetricRegistry metrics = new MetricRegistry();
  StoreManager store;
  Server server;
  Security security;

  private final Path folder;
  private final Settings settings;
  private final AtomicLong nowMillis = new AtomicLong(START.toEpochMilli());
  private final Deque<AutoCloseable> owned = new ArrayDeque<>();
  private volatile CompletableFuture<?> commitGate = CompletableFuture.completedFuture(null);

  TestDaemon(Path folder, Settings settings) {
    this.folder = folder;
    this.settings = settings;
    openStore();
  }

  private void openStore() {
    Settings own = Settings.EMPTY;
    for (String key : settings.keys()) {
      boolean others = Server.defaults().contains(key) || Security.DEFAULTS.contains(key);
      own = others ? own : own.with(key, settings.getString(key));
    }
    store =
        StoreManager.builder(folder)
            .settings(own)
            .clock(this::now)
            .observer(gated(Server.observer(metrics)))
            .open();
  }

  private StoreObserver gated(StoreObserver recorder) {
    return new StoreObserver() {
      @Override
      public void onCommit(int requests, long bytes, long syncNanos) {
        recorder.onCommit(requests, bytes, syncNanos);
        commitGate.join();
      }

      @Override
      public void onCheckpoint(long nanos) {
        recorder.onCheckpoint(nanos);
      }

      @Override
      public void onTimersReleased(long latenessMillis) {
        recorder.onTimersReleased(latenessMillis);
      }
    };
  }

  /** Starts the server, on a port of its own each time. */
  TestDaemon serve() {
    InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    security = new Security(settings);
    server = Server.start(store, anyPort, settings, security, metrics);
    return this;
  }

  /** Reads the certificates and tokens again, and returns what is wrong with them. */
  List<String> reload() {
    List<String> problems = security.reload();
    server.recheckTokens();
    return problems;
  }

  String address() {
    return "127.0.0.1:" + server.address().getPort();
  }

  @Override
  public ExtentClient client() {
    return client(builder -> builder);
  }

  @Override
  public List<Path> stores() {
    return List.of(folder);
  }

  ExtentClient client(UnaryOperator<ExtentClient.Builder> options) {
    return own(options.apply(ExtentClient.builder(address())).connect());
  }

  /** Returns a proxy that leads to the server, across restarts too. */
  Proxy proxy() {
    return own(new Proxy(() -> server.address()));
  }

  /** Returns a socket to the server that has said nothing yet. */
  Peer peer() {
    return own(Peer.connect(server.address()));
  }

  /** Has something closed before the server is. */
  <T extends AutoCloseable> T own(T resource) {
    owned.push(resource);
    return resource;
  }

  @Override
  public Instant now() {
    return Instant.ofEpochMilli(nowMillis.get());
  }

  @Override
  public void step(Duration time) {
    nowMillis.addAndGet(time.toMillis());
  }

  /** Has the commit thread stop in its next round, as on a disk that hangs. */
  void holdCommits() {
    commitGate = new CompletableFuture<>();
  }

  void releaseCommits() {
    commitGate.complete(null);
  }

  long gauge(String name) {
    return (Long) metrics.getGauges().get(name).getValue();
  }

  long count(String meter) {
    return metrics.meter(meter).getCount();
  }

  /** Stops the server, if one runs, and the store, and starts them again. */
  @Override
  public void restart() {
    stop();
    openStore();
    if (server != null) {
      serve();
    }
  }

  private void stop() {
    if (server != null) {
      server.close();
    }
    store.close();
  }

  @Override
  public void close() throws Exception {
    releaseCommits();
    try {
      while (!owned.isEmpty()) {
        owned.pop().close();
      }
    } finally {
      stop();
    }
    if (server != null) {
      List<String> held =
          List.of(
              "connections",
              "handles",
              "subscriptions",
              "backups",
              "memory.requests",
              "memory.answers");
      for (String name : held) {
        assertThat(gauge("server." + name)).as("%s left after the stop", name).isZero();
      }
    }
  }
}
