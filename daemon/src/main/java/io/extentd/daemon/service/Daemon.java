package io.extentd.daemon.service;

import com.codahale.metrics.Gauge;
import com.codahale.metrics.MetricRegistry;
import io.extentd.ExtentException;
import io.extentd.daemon.cluster.Node;
import io.extentd.daemon.config.Configuration;
import io.extentd.daemon.http.HttpPort;
import io.extentd.daemon.http.Reply;
import io.extentd.daemon.http.Route;
import io.extentd.daemon.http.StatusPage;
import io.extentd.daemon.metrics.Exposition;
import io.extentd.daemon.metrics.ProcessGauges;
import io.extentd.daemon.security.ServerTls;
import io.extentd.daemon.server.Backend;
import io.extentd.daemon.server.Server;
import io.extentd.extent.StoreManager;
import io.extentd.extent.StoreObserver;
import io.extentd.extent.settings.Settings;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A store and its two ports, started and stopped in the right order. Thread-safe. */
public final class Daemon implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Daemon.class);

  private final Configuration config;
  private final Notifier notifier;
  private final MetricRegistry metrics = new MetricRegistry();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("extentd-pulse", true));
  private volatile @Nullable HttpPort http;
  private volatile @Nullable Serving serving;
  private volatile boolean stopping;
  private volatile boolean reloadFailed;

  public Daemon(Configuration config, Notifier notifier) {
    this.config = config;
    this.notifier = notifier;
    ProcessGauges.register(metrics);
    metrics.<Gauge<Integer>>register("daemon.ready", () -> unreadiness().isEmpty() ? 1 : 0);
    metrics.<Gauge<Integer>>register("daemon.reloaded", () -> reloadFailed ? 0 : 1);
    metrics.<Gauge<Long>>register("daemon.refusals", config.security.refusals::count);
  }

  /** Recovers the store, and then listens. The caller closes the daemon even if this throws. */
  public Daemon start() {
    // Open during the recovery, so that a prober waits. If the port is busy, the likely cause is a
    // second daemon on this folder, and the store's error says that better.
    Optional<ExtentException> noHttp = openHttp();
    Backend backend = recover();
    Serving started;
    try {
      started = new Serving(backend, config, metrics, notifier);
    } catch (RuntimeException e) {
      backend.close();
      throw e;
    }
    serving = started;
    if (expiry().isPresent()) {
      metrics.<Gauge<Long>>register(
          "daemon.certificate", () -> expiry().orElseThrow().getEpochSecond());
    }
    if (noHttp.isPresent()) {
      openHttp().ifPresent(this::goWithoutHttp);
    }
    logStart(started);
    notifier.ready(started.status());
    started.startChores(timer);
    return this;
  }

  @SuppressWarnings("try") // The step is only held.
  private Backend recover() {
    String status = "Recovering " + config.data.toAbsolutePath();
    try (LongStep step = new LongStep(notifier, status, timer, LongStep.PERIOD)) {
      StoreObserver observer = Server.observer(metrics);
      if (config.cluster.isPresent()) {
        return Node.start(config, InstantSource.system(), observer);
      }
      return Backend.of(
          StoreManager.builder(config.data).settings(config.store).observer(observer).open());
    }
  }

  private Optional<ExtentException> openHttp() {
    Map<String, Route> routes =
        new HashMap<>(StatusPage.routes(() -> serving().map(parts -> parts.page)));
    routes.put("/healthz", new Route.Check(() -> serving().flatMap(Serving::ailment)));
    routes.put("/readyz", new Route.Check(this::unreadiness));
    routes.put(
        "/metrics",
        new Route.Guarded(query -> Reply.ok(Exposition.CONTENT_TYPE, Exposition.of(metrics))));
    try {
      config.http.ifPresent(address -> http = new HttpPort(address, config.security, routes));
      return Optional.empty();
    } catch (ExtentException e) {
      return Optional.of(e);
    }
  }

  // A second daemon on the machine should not fail over a port that nobody asked it to open.
  private void goWithoutHttp(ExtentException reason) {
    if (config.all.origin("http").isPresent()) {
      throw reason;
    }
    LOG.warn(reason.detail());
  }

  private Optional<Serving> serving() {
    return stopping ? Optional.empty() : Optional.ofNullable(serving);
  }

  private Optional<String> unreadiness() {
    return serving()
        .map(Serving::unreadiness)
        .orElseGet(() -> Optional.of(stopping ? "stopping" : "recovering"));
  }

  private void logStart(Serving started) {
    Settings all = config.all;
    for (String key : all.keys()) {
      all.origin(key).ifPresent(at -> LOG.info("{} is {}, from {}", key, all.getString(key), at));
    }
    if (!config.ignoredVariables.isEmpty()) {
      LOG.warn("These variables are no settings, and are ignored: {}", config.ignoredVariables);
    }
    LOG.info(
        "serving {} on {} ({})",
        config.data.toAbsolutePath(),
        started.address,
        started.server.transport());
    httpAddress().ifPresent(address -> LOG.info("serving HTTP on {}", address));
    boolean beyondLoopback =
        Stream.concat(Stream.of(config.listen), config.http.stream())
            .anyMatch(address -> !address.getAddress().isLoopbackAddress());
    if (beyondLoopback && !config.security.isComplete()) {
      LOG.warn(
          "Listening beyond loopback without both TLS and authentication, as auth.allowinsecure"
              + " permits; keep strangers off this network");
    }
    checkExpiry();
  }

  /** Returns when the first of its certificates expires: for clients, or for other nodes. */
  private Optional<Instant> expiry() {
    return Stream.concat(
            config.security.tls().map(ServerTls::expiry).stream(),
            Stream.ofNullable(serving).flatMap(parts -> parts.backend.certificateExpiry().stream()))
        .min(Comparator.naturalOrder());
  }

  private void checkExpiry() {
    expiry()
        .filter(Instant.now()::isAfter)
        .ifPresent(
            expiry -> LOG.warn("A TLS certificate of this daemon expired at {}; renew it", expiry));
  }

  /** Returns {@code HOST:PORT}, with the port that was picked. */
  public String address() {
    return Objects.requireNonNull(serving).address;
  }

  /** Returns the same for the HTTP port, if it is open. */
  public Optional<String> httpAddress() {
    return Optional.ofNullable(http)
        .map(port -> Serving.describe(config.http.orElseThrow(), port.address()));
  }

  /** Completes when the store has stopped writing for good. */
  public CompletableFuture<ExtentException> failure() {
    return Objects.requireNonNull(serving).backend.failure();
  }

  /**
   * Reads the certificates and tokens again. What cannot be used is logged, and stays as it was.
   */
  public void reload() {
    List<String> problems = new ArrayList<>(config.security.reload());
    try {
      serving().ifPresent(parts -> parts.backend.reload());
    } catch (ExtentException e) {
      problems.add(e.detail());
    }
    serving().ifPresent(parts -> parts.server.recheckTokens());
    reloadFailed = !problems.isEmpty();
    problems.forEach(problem -> LOG.error("Not reloaded: {}", problem));
    if (problems.isEmpty()) {
      LOG.info("reloaded the certificates and tokens");
    }
    checkExpiry();
  }

  /** Answers the requests under way, and then closes the store. */
  @Override
  @SuppressWarnings("try") // The step is only held.
  public void close() {
    stopping = true;
    Serving started = serving;
    try (HttpPort port = http) {
      if (started != null) {
        notifier.stopping("Stopping");
        try (LongStep step = new LongStep(notifier, "Stopping", timer, LongStep.PERIOD)) {
          started.close();
        }
        LOG.info("stopped");
      }
    } finally {
      timer.shutdown();
    }
  }
}
