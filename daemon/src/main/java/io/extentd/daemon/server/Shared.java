package io.extentd.daemon.server;

import static java.util.concurrent.TimeUnit.SECONDS;

import com.codahale.metrics.MetricRegistry;
import io.extentd.daemon.security.Security;
import io.extentd.extent.io.ProcessLimits;
import io.extentd.protocol.SpareBuffers;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;

/** What the connections of one server have in common. Each part is thread-safe. */
final class Shared {
  final Backend backend;
  final ServerSettings settings;
  final Security security;
  final ServerMetrics metrics;

  /** Tells a client that reconnects whether the daemon has restarted. */
  final long run = ThreadLocalRandom.current().nextLong();

  /** For requests, from the arrival of a large frame's start until the answer. */
  final Budget requestMemory;

  /** For pages and other frames, from their reading until the socket has them. */
  final Budget answerMemory;

  final Admission admission;
  final Strangers strangers;
  final Quota handles;
  final Quota subscriptions;
  final Quota backups;

  /** How many connections have used up their {@linkplain Turns turn}. */
  final AtomicInteger awaitingTurn = new AtomicInteger();

  /** How many connections have several requests {@linkplain InFlight under way}. */
  final AtomicInteger pipelining = new AtomicInteger();

  /** Its queue is bounded by the few reads that each connection may have running. */
  final ExecutorService readers;

  /** For TLS. If peers that come and go fill its queue, the event loops do the work themselves. */
  final ExecutorService handshakes;

  /** Every connection that is open, or still has work under way. */
  final Set<Connection> live = ConcurrentHashMap.newKeySet();

  /** The latest connection of each client that gave its id. */
  final Map<Long, Connection> clients = new ConcurrentHashMap<>();

  volatile boolean stopping;

  Shared(Backend backend, ServerSettings settings, Security security, MetricRegistry registry) {
    this.security = security;
    strangers = new Strangers(settings.maxHandshakes);
    handshakes =
        new ThreadPoolExecutor(
            1,
            1,
            0,
            SECONDS,
            new LinkedBlockingQueue<>(settings.maxHandshakes),
            new DefaultThreadFactory("extentd-handshake", true),
            new ThreadPoolExecutor.CallerRunsPolicy());
    this.backend = backend;
    this.settings = settings;
    requestMemory = new Budget(settings.requestMemoryBytes);
    answerMemory = new Budget(settings.answerMemoryBytes);
    admission = new Admission(settings, ProcessLimits.openFiles(), backend.config().maxOpenFiles());
    int connections = admission.limit();
    handles = new Quota("handles", settings.maxHandles, connections);
    subscriptions = new Quota("subscriptions", settings.maxSubscriptions, connections);
    backups = new Quota("backups", settings.maxBackups, connections);
    readers =
        Executors.newFixedThreadPool(
            settings.readers, new DefaultThreadFactory("extentd-reader", true));
    metrics = new ServerMetrics(registry);
    metrics.gauge("server.connections", admission::connections);
    metrics.gauge("server.handles", handles::used);
    metrics.gauge("server.subscriptions", subscriptions::used);
    metrics.gauge("server.backups", backups::used);
    metrics.gauge("server.memory.requests", requestMemory::usedBytes);
    metrics.gauge("server.memory.answers", answerMemory::usedBytes);
  }

  /** Frees the spare buffers that no longer fit beside what the two budgets have in use. */
  void trimSpares() {
    SpareBuffers.keepAtMost(requestMemory.leftBytes() + answerMemory.leftBytes());
  }
}
