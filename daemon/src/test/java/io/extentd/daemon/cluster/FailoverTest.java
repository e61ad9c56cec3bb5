package io.extentd.daemon.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteWatch;
import io.extentd.daemon.faults.RaftLogFiles;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Three nodes in this JVM, of which some stop. */
class FailoverTest {
  private static final ExtentId SEATS = ExtentId.of("seats");
  private static final Settings SMALL =
      Settings.of(
          Map.of(
              "journal.checkpointsize", "1MiB",
              "cluster.logsize", "0",
              "cluster.electiontimeout", "500ms"));

  @TempDir Path folder;
  private LocalCluster cluster;

  @BeforeEach
  void start() {
    cluster = new LocalCluster(folder, InstantSource.system(), SMALL).startAll();
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  @Test
  void aWatchThatIsBehindGetsEveryPositionOnceFromTheNextLeader() {
    String leader = cluster.leaderOf(SEATS);
    try (ExtentClient client =
        LocalCluster.clientOf(cluster.clientAddress(leader)).streamWindowBytes(4096).connect()) {
      RemoteExtent seats = client.open(SEATS, OpenOptions.of(KeyPattern.RANDOM));
      RemoteWatch watch = seats.watch();
      List<Position> expected = new ArrayList<>();
      for (int round = 0; round < 4; round++) {
        if (round == 3) {
          cluster.stop(leader);
        }
        Batch batch = new Batch();
        for (int i = 0; i < 3000; i++) {
          batch.add(4L * (3000 - i) + round, new byte[1]);
        }
        Positions stored = seats.put(batch);
        stored.forEach(expected::add);
        seats.cancel(stored.address(7));
        expected.add(new Position(stored.address(7), Position.INVALID_KEY));
      }

      List<Position> seen = new ArrayList<>();
      LocalCluster.soon()
          .until(
              () -> {
                watch.poll(Duration.ofMillis(100)).forEach(seen::add);
                return seen.size() >= expected.size();
              });
      assertThat(seen).isEqualTo(expected);
    }
  }

  @Test
  void aNodeThatIsBehindTheLogMakesAMajorityWithTheLeader() {
    String leader = cluster.leaderOf(SEATS);
    List<String> followers = LocalCluster.IDS.stream().filter(id -> !id.equals(leader)).toList();
    byte[] payload = new byte[256 << 10];
    try (ExtentClient client = cluster.client()) {
      RemoteExtent seats = client.open(SEATS, OpenOptions.of(KeyPattern.INCREASING));
      cluster.stop(followers.get(0));
      for (int i = 0; i < 64; i++) {
        seats.put(payload);
      }
      LocalCluster.soon().until(() -> RaftLogFiles.bytes(cluster.data(leader)) < 10 << 20);
      cluster.stop(followers.get(1));

      CompletableFuture<Positions> waiting = seats.putAsync(new Batch().add(payload), Ack.DURABLE);
      cluster.start(followers.get(0), Settings.EMPTY);

      assertThat(waiting.join().address(0)).isEqualTo(64);
      assertThat(seats.info().messages()).isEqualTo(65);
    }
  }
}
