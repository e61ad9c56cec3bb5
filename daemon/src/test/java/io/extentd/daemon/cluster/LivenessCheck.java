package io.extentd.daemon.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.settings.Settings;
import io.extentd.format.Groups;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.RaftLogBase;
import org.junit.jupiter.api.Test;

/**
 * Bad moments after which Ratis, left to itself, would never go on. Run by {@code
 * scripts/check-cluster}.
 */
class LivenessCheck extends ThreeNodeFixture {
  private static final int GROUP = Groups.of(ORDERS, LocalCluster.GROUPS);
  private static final int IDLE_GROUP = 1 + GROUP % LocalCluster.GROUPS;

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
    return cluster.status(leader).groups().get(IDLE_GROUP).leader();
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
      LocalCluster.soon().until(LivenessCheck::isClosingSomeLog);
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
  void aFollowerWhoseCheckpointEndsWhereTheLogStartsMakesAMajority() {
    byte[] eighthOfASegment = new byte[500 << 10];
    IntStream.range(0, 8).forEach(i -> orders.put(eighthOfASegment));
    RaftLog log = cluster.replica(leader, ORDERS).division().orElseThrow().getRaftLog();
    long last = log.getLastCommittedIndex();
    LocalCluster.soon()
        .until(
            () -> cluster.replica(follower, ORDERS).getLastAppliedTermIndex().getIndex() >= last);
    cluster.stop(follower);
    IntStream.range(0, 6).forEach(i -> orders.put(eighthOfASegment));
    LocalCluster.soon().until(() -> log.getStartIndex() > last - 4);
    assumeTrue(log.getStartIndex() == last + 1, "an election has moved the segment's end");

    cluster.stop(third);
    cluster.start(follower, Settings.EMPTY);
    assertThat(orders.put(PAYLOAD).address()).isEqualTo(14);
  }

  @Test
  void allNodesStopHalfWayThroughAChangeOfMembers() throws IOException {
    String founder = leaderOfIdleGroup();
    LocalCluster.IDS.stream().filter(id -> !id.equals(founder)).forEach(cluster::stop);
    cluster.stop(founder);
    for (String id : LocalCluster.IDS) {
      try (Stream<Path> replicas = Files.list(cluster.data(id).resolve("groups"))) {
        forgetEndOfChange(
            replicas
                .filter(it -> it.toString().endsWith("0" + IDLE_GROUP))
                .findAny()
                .orElseThrow());
      }
    }
    cluster.startAll();
    assertThat(leaderOfIdleGroup()).isEqualTo(founder);
  }

  /** Leaves a new group's log at the entry that has both the old members and the new. */
  private static void forgetEndOfChange(Path replica) throws IOException {
    LogFiles files = new LogFiles(Disk.local(), LogFiles.in(replica));
    Path segment = files.paths().get(files.paths().size() - 1);
    List<ByteBuffer> entries = files.read(segment).entries();
    ByteBuffer before = entries.get(Math.max(0, entries.size() - 2));
    assumeTrue(
        LogEntryProto.parseFrom(before).getConfigurationEntry().getOldPeersCount() > 0,
        "an election has followed the founding");
    try (DiskFile file = Disk.local().open(segment, Disk.Mode.WRITE)) {
      file.truncate(files.read(segment).end() - 1);
    }
    Files.delete(LogFiles.in(replica).resolve("raft-meta.conf"));
  }
}
