package io.extentd.daemon.service;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import com.codahale.metrics.Gauge;
import com.codahale.metrics.MetricFilter;
import com.codahale.metrics.MetricRegistry;
import io.extentd.ClusterStatus;
import io.extentd.ExtentException;
import io.extentd.daemon.config.Configuration;
import io.extentd.daemon.http.StatusPage;
import io.extentd.daemon.metrics.ClusterGauges;
import io.extentd.daemon.metrics.History;
import io.extentd.daemon.metrics.StoreGauges;
import io.extentd.daemon.server.Backend;
import io.extentd.daemon.server.Server;
import io.netty.util.NetUtil;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;

/** The parts of the daemon that exist once its store has recovered. Thread-safe. */
final class Serving implements AutoCloseable {
  final Backend backend;
  final Server server;
  final Pulse pulse;
  final StatusPage page;

  /** {@code HOST:PORT}, with the port that was picked. */
  final String address;

  private final CompletableFuture<ExtentException> failure;
  private final MetricRegistry metrics;
  private final StoreGauges gauges;
  private final History history;
  private final List<Future<?>> chores = new ArrayList<>();

  /** Starts to serve a store, which is this one's to close unless this throws. */
  Serving(Backend backend, Configuration config, MetricRegistry metrics, Notifier notifier) {
    this.backend = backend;
    this.metrics = metrics;
    failure = backend.failure();
    server = Server.start(backend, config.listen, config.all, config.security, metrics);
    backend.advertise(server.address());
    address = describe(config.listen, server.address());
    gauges = new StoreGauges(backend.overview(), metrics);
    history = new History(metrics);
    page = new StatusPage(backend.overview(), metrics, gauges, history, backend::cluster);
    if (config.cluster.isPresent()) {
      ClusterGauges.register(() -> backend.cluster().orElseThrow(), metrics);
    }
    pulse =
        new Pulse(server::probe, notifier, this::status, config.healthTimeout, System::nanoTime);
  }

  // The socket's own address would show 0.0.0.0 as [::].
  static String describe(InetSocketAddress asked, InetSocketAddress bound) {
    return NetUtil.toSocketAddressString(
        NetUtil.toAddressString(asked.getAddress()), bound.getPort());
  }

  void startChores(ScheduledExecutorService timer) {
    long beat = pulse.period().toNanos();
    chores.add(timer.scheduleWithFixedDelay(pulse, beat, beat, NANOSECONDS));
    long sample = History.PERIOD.toNanos();
    chores.add(timer.scheduleWithFixedDelay(history::sample, sample, sample, NANOSECONDS));
  }

  /** Returns a line for {@code systemctl status}. */
  String status() {
    return "Serving on %s; connections: %s, messages put: %d"
        .formatted(
            address,
            metrics.gauge("server.connections").getValue(),
            metrics.meter("server.put.messages").getCount());
  }

  /** Returns why the store cannot write, if it cannot. */
  Optional<String> ailment() {
    if (failure.isDone()) {
      return Optional.of("the store has stopped writing");
    }
    return pulse.hasStopped() ? Optional.of("the write path hangs") : Optional.empty();
  }

  /**
   * Returns why it cannot take every request, if it cannot. A restart brings back no majority, so
   * the lack of one is no {@link #ailment}.
   */
  Optional<String> unreadiness() {
    return ailment().or(() -> backend.cluster().flatMap(Serving::lackOfLeaders));
  }

  private static Optional<String> lackOfLeaders(ClusterStatus cluster) {
    if (cluster.groups().isEmpty()) {
      return Optional.of("there is no cluster yet");
    }
    long lacking = cluster.groups().stream().filter(group -> group.leader().isEmpty()).count();
    return lacking == 0
        ? Optional.empty()
        : Optional.of(
            "no leader is known for %d of %d groups".formatted(lacking, cluster.groups().size()));
  }

  /** Answers the requests under way, and then closes the store. */
  @Override
  public void close() {
    chores.forEach(chore -> chore.cancel(false));
    metrics.removeMatching((name, metric) -> name.startsWith("store.") && metric instanceof Gauge);
    metrics.removeMatching(MetricFilter.startsWith(ClusterGauges.PREFIX));
    try (backend;
        gauges) {
      server.close();
    }
  }
}
