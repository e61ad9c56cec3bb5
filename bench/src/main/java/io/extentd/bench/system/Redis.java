package io.extentd.bench.system;

import static io.extentd.bench.host.ServerProcess.LOOPBACK;

import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** One redis-server that syncs its append-only file before every reply. Not thread-safe. */
public final class Redis implements LogSetStore, FeedStore, TimerStore {
  private static final String SETTINGS =
      """
      bind %s
      port %d
      dir "%s"
      appendonly yes
      appendfsync always
      # No snapshots and no rewrites: both fork and write everything again.
      save ""
      auto-aof-rewrite-percentage 0
      """;

  private static final Pattern READY = Pattern.compile("Ready to accept connections");

  private final Site site;
  private final ServerProcess process;
  private final int port;

  private Redis(Site site, ServerProcess process, int port) {
    this.site = site;
    this.process = process;
    this.port = port;
  }

  public static Redis start(Installation installation, Site site) throws IOException {
    String program = installation.program("redis-server", "redis-server");
    int port = ServerProcess.freePort();
    Path settings = site.folder().resolve("redis.conf");
    Files.writeString(settings, SETTINGS.formatted(LOOPBACK, port, site.folder()));
    ServerProcess process = site.start("redis", List.of(program, settings.toString()));
    process.awaitOutput(READY);
    return new Redis(site, process, port);
  }

  @Override
  public Optional<ServerProcess> process() {
    return Optional.of(process);
  }

  @Override
  public Log createLog(String name) {
    return new RedisLog(connect(), name);
  }

  @Override
  public LogSet createLogSet(String name, int logs, int connections) {
    RedisLogSet streams = new RedisLogSet(name, logs, connect(), connect());
    if (connections == 1) {
      return streams;
    }
    try {
      RedisSwarm swarm = site.own(new RedisSwarm(port, connections));
      return new RedisSwarmLogs(streams, logs, swarm, connections);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public Feed createFeed(String name) {
    return new RedisLogSet(name, 1, connect(), connect());
  }

  @Override
  public Timers createTimers(String name) {
    return new RedisTimers(connect(), connect(), name);
  }

  private RedisPipeline connect() {
    return site.own(new RedisPipeline(port));
  }
}
