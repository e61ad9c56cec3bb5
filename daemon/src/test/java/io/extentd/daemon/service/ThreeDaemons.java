package io.extentd.daemon.service;

import io.extentd.client.ExtentClient;
import io.extentd.daemon.config.Configuration;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Nodes a, b and c as whole daemons in the test's JVM. Not thread-safe. */
public final class ThreeDaemons implements AutoCloseable {
  public static final List<String> IDS = List.of("a", "b", "c");

  private static final Duration PATIENCE = Duration.ofSeconds(90);

  /** Below the ports that Linux hands to any socket that asks. */
  private static final int PORT = 11_742;

  private final Path folder;
  private final Settings settings;
  private final Map<String, Daemon> running = new TreeMap<>();

  /** Gives the nodes addresses of loopback that no other test has. */
  public ThreeDaemons(Path folder, Settings settings) {
    this(
        folder,
        "127." + new Random().nextInt(100, 250) + "." + new Random().nextInt(250),
        settings);
  }

  /** Has the nodes reach each other at hosts 1 to 3 of a network, once those are free. */
  public ThreeDaemons(Path folder, String network, Settings settings) {
    this.folder = folder;
    List<String> nodes = new ArrayList<>();
    for (String id : IDS) {
      String host = network + "." + (nodes.size() + 1);
      soon().ignoreException(BindException.class).until(() -> bind(host));
      nodes.add(id + "=" + host + ":" + PORT);
    }
    this.settings = settings.with("cluster.nodes", String.join(",", nodes));
  }

  private static boolean bind(String host) throws IOException {
    try (ServerSocket probe = new ServerSocket(PORT, 1, InetAddress.getByName(host))) {
      return probe.isBound();
    }
  }

  public static ConditionFactory soon() {
    return Awaitility.await().atMost(PATIENCE).pollInSameThread();
  }

  public Daemon start(String id) {
    String any = "127.0.0.1:0";
    Settings own =
        Settings.of(Map.of("node", id, "data", folder.resolve(id), "listen", any, "http", any));
    Daemon daemon =
        new Daemon(new Configuration(null, Map.of(), settings.mixIn(own)), Notifier.NONE);
    running.put(id, daemon);
    return daemon.start();
  }

  /** Starts the nodes that are not running, and returns a client once the cluster is settled. */
  public ExtentClient startAll() {
    IDS.stream().filter(id -> !running.containsKey(id)).forEach(this::start);
    ExtentClient client = ExtentClient.builder(servers()).requestTimeout(PATIENCE).connect();
    soon().until(() -> client.cluster().settled());
    return client;
  }

  public String servers() {
    return running.values().stream().map(Daemon::address).collect(Collectors.joining(","));
  }

  public void stop(String id) {
    running.remove(id).close();
  }

  @Override
  public void close() {
    List.copyOf(running.keySet()).forEach(this::stop);
  }
}
