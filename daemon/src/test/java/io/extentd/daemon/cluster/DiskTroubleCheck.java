package io.extentd.daemon.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.extentd.ExtentException;
import io.extentd.Position;
import io.extentd.extent.settings.Settings;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

/** One node has a full or a hanging disk. Run by {@code scripts/check-cluster}. */
class DiskTroubleCheck extends ThreeNodeFixture {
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
