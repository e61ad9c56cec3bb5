package io.extentd.daemon.server;

import io.extentd.ExtentInfo;
import io.extentd.Extents;
import io.extentd.OpenOptions;
import io.extentd.client.ExtentClient;
import io.extentd.daemon.cluster.LocalCluster;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** One test's turn on three nodes, which a class shares because founding them takes seconds. */
final class TestCluster implements Host {
  private static final AtomicLong NOW_MILLIS = new AtomicLong();
  private static LocalCluster nodes;

  private final List<ExtentClient> clients = new ArrayList<>();

  TestCluster(Path classFolder) {
    NOW_MILLIS.set(TestDaemon.START.toEpochMilli());
    if (nodes == null) {
      nodes =
          new LocalCluster(
              classFolder, () -> Instant.ofEpochMilli(NOW_MILLIS.get()), TestDaemon.TINY);
    }
    nodes.startAll();
  }

  /** Stops the nodes, if there are any. */
  static void dissolve() {
    try (LocalCluster stopping = nodes) {
      nodes = null;
    }
  }

  @Override
  public ExtentClient client() {
    clients.add(nodes.client());
    return clients.get(clients.size() - 1);
  }

  @Override
  public List<Path> stores() {
    return LocalCluster.IDS.stream()
        .flatMap(id -> Stream.of(nodes.data(id).resolve("groups").toFile().listFiles()))
        .map(replica -> replica.toPath().resolve("store"))
        .toList();
  }

  /** Another replica takes over, and so shows what it has been sent. */
  @Override
  public void restart() {
    String leader = nodes.leaderOf(DaemonFixture.ORDERS);
    nodes.stop(leader);
    nodes.leaderOf(DaemonFixture.ORDERS);
    nodes.start(leader, Settings.EMPTY);
  }

  @Override
  public Instant now() {
    return Instant.ofEpochMilli(NOW_MILLIS.get());
  }

  @Override
  public void step(Duration time) {
    NOW_MILLIS.addAndGet(time.toMillis());
  }

  @Override
  public void close() {
    clients.forEach(ExtentClient::close);
    try (ExtentClient client = nodes.client()) {
      for (ExtentInfo info : client.list(null, Extents.MAX_LIST_LIMIT)) {
        client.open(info.id(), OpenOptions.existing()).delete();
      }
    }
  }
}
