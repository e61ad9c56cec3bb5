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
import io.extentd.extent.settings.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Three nodes in this JVM, of which some stop. */
class FailoverTest extends ThreeNodeFixture {
  private static final ExtentId SEATS = ExtentId.of("seats");

  @Test
  void aWatchThatIsBehindGetsEveryPositionOnceFromTheNextLeader() {
    String first = cluster.leaderOf(SEATS);
    try (ExtentClient slow =
        LocalCluster.clientOf(cluster.clientAddress(first)).streamWindowBytes(4096).connect()) {
      RemoteExtent seats = slow.open(SEATS, OpenOptions.of(KeyPattern.RANDOM));
      RemoteWatch watch = seats.watch();
      List<Position> expected = new ArrayList<>();
      for (int round = 0; round < 4; round++) {
        if (round == 3) {
          cluster.stop(first);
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
    leaveFollowerBehindTheLog();
    cluster.stop(third);
    CompletableFuture<Positions> waiting = orders.putAsync(new Batch().add(PAYLOAD), Ack.DURABLE);
    cluster.start(follower, Settings.EMPTY);

    assertThat(waiting.join().address(0)).isEqualTo(64);
    assertThat(orders.info().messages()).isEqualTo(65);
  }
}
