package io.extentd.daemon.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.daemon.faults.RaftLogFiles;
import io.extentd.extent.settings.Settings;
import io.extentd.format.Groups;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.ratis.server.raftlog.RaftLogBase;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

/**
 * Three nodes in this JVM, of which one has a full or a hanging disk, or stops at a bad moment. Run
 * by check-cluster.
 */
class DiskTroubleCheck {
  private static final ExtentId ORDERS = ExtentId.of("orders");

  private static final byte[] PAYLOAD = new byte[256 << 10];
  private static final long RESERVE_BYTES = 1 << 20;

  /** Enough puts to fill several of the log's segments. */
  private static final int MANY = 64;

  private static final Settings SMALL =
      Settings.of(
          Map.of(
              "journal.checkpointsize", "1MiB",
              "disk.reserve", RESERVE_BYTES,
              "cluster.logsize", "0",
              "cluster.electiontimeout", "500ms"));

  @TempDir Path folder;
  private LocalCluster cluster;
  private ExtentClient client;
  private RemoteExtent orders;
  private String leader;
  private String follower;
  private String third;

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

  private void putMany() {
    for (int i = 0; i < MANY; i++) {
      orders.put(PAYLOAD);
    }
  }

  private void leaveFollowerBehindTheLog() {
    cluster.stop(follower);
    putMany();
    LocalCluster.soon().until(() -> RaftLogFiles.bytes(cluster.data(leader)) < 10 << 20);
  }

  private static void awaitWarning(String words, Runnable cause) {
    Logger log = (Logger) LoggerFactory.getLogger(Node.class);
    ListAppender<ILoggingEvent> heard = new ListAppender<>();
    heard.list = new CopyOnWriteArrayList<>();
    heard.start();
    log.addAppender(heard);
    log.setLevel(Level.WARN);
    try {
      cause.run();
      LocalCluster.soon()
          .until(
              () -> heard.list.stream().anyMatch(it -> it.getFormattedMessage().contains(words)));
    } finally {
      log.setLevel(null);
      log.detachAppender(heard);
    }
  }

  @Test
  void putsAreRefusedWhileAFollowerIsDownToItsReserve() {
    Position kept = orders.put(PAYLOAD);
    cluster.disk(follower).leaveFree(RESERVE_BYTES - 1);
    LocalCluster.soon()
        .untilAsserted(
            () ->
                assertThatThrownBy(() -> orders.put(new byte[1]))
                    .hasMessageStartingWith("DISK_FULL: the disk of node " + follower));
    assertThat(orders.get(kept.address()).message().payload()).isEqualTo(PAYLOAD);
    orders.purge(Position.EOX);
    assertThat(orders.info().messages()).isZero();

    cluster.disk(follower).recover();
    LocalCluster.soon()
        .ignoreException(ExtentException.class)
        .until(() -> orders.put(PAYLOAD).exists());
  }

  @Test
  void aLeaderWhoseLogHangsGivesWay() {
    cluster.disk(leader).hangAt(path -> path.endsWith("current"));
    putMany();
    assertThat(cluster.disk(leader).isHanging()).isTrue();
    assertThat(orders.info().messages()).isEqualTo(MANY);

    cluster.disk(leader).recover();
    cluster.awaitWhole();
    assertThat(orders.put(PAYLOAD).address()).isEqualTo(MANY);
  }

  @Test
  void anIdleGroupReturnsToANodeThatStoppedBeforeItAnsweredTheLastEntry() {
    String node = leaderOfIdleGroup();
    // The next leader's first entry starts a segment, whose sync ends once nobody can be told.
    AilingDisk disk = cluster.disk(node);
    disk.hangAt(path -> Thread.currentThread().getName().endsWith("RaftLogWorker"));
    CompletableFuture<?> recovered =
        CompletableFuture.runAsync(() -> cluster.awaitClosedPort(node)).thenRun(disk::recover);
    cluster.stop(node);
    recovered.join();

    cluster.startAll();
    assertThat(leaderOfIdleGroup()).isEqualTo(node);
  }

  private String leaderOfIdleGroup() {
    int idle = 1 + Groups.of(ORDERS, LocalCluster.GROUPS) % LocalCluster.GROUPS;
    return cluster.status(leader).groups().get(idle).leader();
  }

  @Test
  @SuppressWarnings("try") // The lock is only held.
  void aNodeStopsThoughItsLogsCacheIsAboutToBeEmptied() throws Exception {
    cluster.stop(third);
    cluster.start(
        third,
        Settings.EMPTY
            .with("journal.checkpointsize", "1GiB")
            .with("journal.segmentsize", "256MiB"));
    putMany();
    cluster.awaitWhole();
    RaftLogBase log =
        (RaftLogBase) cluster.replica(third, ORDERS).division().orElseThrow().getRaftLog();

    CompletableFuture<?> stopped;
    try (AutoCloseable held = log.readLock()) {
      stopped = CompletableFuture.runAsync(() -> cluster.stop(third));
      LocalCluster.soon().until(DiskTroubleCheck::isClosingSomeLog);
      for (long index = log.getStartIndex(); index < log.getNextIndex(); index++) {
        log.get(index);
      }
    }
    assertThat(stopped).succeedsWithin(Duration.ofSeconds(30));
  }

  private static boolean isClosingSomeLog() {
    return Thread.getAllStackTraces().values().stream()
        .map(Arrays::toString)
        .anyMatch(calls -> calls.contains("writeLock") && calls.contains("SegmentedRaftLog.close"));
  }

  @Test
  void aSnapshotThatDoesNotFitIsFetchedOnceItDoes() {
    leaveFollowerBehindTheLog();
    cluster.disk(follower).leaveFree(RESERVE_BYTES + (long) MANY * PAYLOAD.length / 2);
    awaitWarning(
        "do not fit in " + cluster.data(follower), () -> cluster.start(follower, Settings.EMPTY));
    assertThat(orders.put(PAYLOAD).address()).isEqualTo(MANY);

    cluster.disk(follower).recover();
    cluster.awaitWhole();
    cluster.stop(leader);
    assertThat(orders.put(PAYLOAD).address()).isEqualTo(MANY + 1);
  }

  @Test
  void aFetchThatOutlastsItsLeaderEndsInAMajorityWithTheNext() {
    // The next leader keeps its log, and so never asks how the fetch has ended.
    cluster.stop(third);
    cluster.start(third, Settings.EMPTY.with("cluster.logsize", "1GiB"));
    cluster.awaitWhole();
    leaveFollowerBehindTheLog();
    cluster.disk(follower).hangAt(path -> path.endsWith("incoming"));
    cluster.start(follower, Settings.EMPTY);
    LocalCluster.soon().until(cluster.disk(follower)::isHanging);
    cluster.stop(leader);
    cluster.disk(follower).recover();
    assertThat(orders.put(PAYLOAD).address()).isEqualTo(MANY);
  }
}
