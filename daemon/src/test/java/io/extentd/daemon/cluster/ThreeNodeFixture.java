package io.extentd.daemon.cluster;

import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.daemon.faults.RaftLogFiles;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Three nodes in this JVM that trim their logs early, and a client with one extent. */
abstract class ThreeNodeFixture {
  static final ExtentId ORDERS = ExtentId.of("orders");

  static final byte[] PAYLOAD = new byte[256 << 10];
  static final long RESERVE_BYTES = 1 << 20;

  /** Enough puts to fill several of the log's segments. */
  static final int MANY = 64;

  private static final Settings SMALL =
      Settings.of(
          Map.of(
              "journal.checkpointsize", "1MiB",
              "disk.reserve", RESERVE_BYTES,
              "cluster.logsize", "0",
              "cluster.electiontimeout", "500ms"));

  @TempDir Path folder;
  LocalCluster cluster;
  ExtentClient client;
  RemoteExtent orders;
  String leader;
  String follower;
  String third;

  @BeforeEach
  void start() {
    cluster = new LocalCluster(folder, InstantSource.system(), SMALL).startAll();
    client = cluster.client();
    orders = client.open(ORDERS, OpenOptions.of(KeyPattern.INCREASING));
    leader = cluster.leaderOf(ORDERS);
    List<String> others = LocalCluster.IDS.stream().filter(id -> !id.equals(leader)).toList();
    follower = others.get(0);
    third = others.get(1);
  }

  @AfterEach
  void stop() {
    try {
      client.close();
    } finally {
      cluster.close();
    }
  }

  void putMany() {
    for (int i = 0; i < MANY; i++) {
      orders.put(PAYLOAD);
    }
  }

  void leaveFollowerBehindTheLog() {
    cluster.stop(follower);
    putMany();
    LocalCluster.soon().until(() -> RaftLogFiles.bytes(cluster.data(leader)) < 10 << 20);
  }
}
