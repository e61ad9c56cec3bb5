package io.extentd.daemon.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.Batch;
import io.extentd.ClusterStatus;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.Extents;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.Retention;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import io.extentd.daemon.faults.RaftLogFiles;
import io.extentd.daemon.security.Authority;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import io.extentd.format.Groups;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.Handler;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Three nodes in this JVM. {@code ClusterIT} has the faults that need processes. */
class NodeTest {
  private static final OpenOptions INCREASING = OpenOptions.of(KeyPattern.INCREASING);
  private static final ExtentId ORDERS = ExtentId.of("orders");
  private static final ExtentId JOBS = ExtentId.of("jobs");
  private static final Duration HOUR = Duration.ofHours(1);
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  @TempDir Path folder;
  private final AtomicReference<Instant> now =
      new AtomicReference<>(Instant.parse("2027-01-01T00:00:00Z"));
  private LocalCluster cluster;

  @BeforeEach
  void planCluster() {
    Settings small =
        Settings.of(Map.of("journal.segmentsize", "64KiB", "journal.checkpointsize", "1MiB"));
    cluster = new LocalCluster(folder, now::get, small.with("cluster.electiontimeout", "500ms"));
  }

  @AfterEach
  void stopCluster() {
    cluster.close();
  }

  @Test
  void aSingleDaemonsDataFoundsAClusterAndOutlivesItsNode() {
    Map<ExtentId, List<Object>> before;
    Position pending;
    Position cancelled;
    try (StoreManager store = StoreManager.builder(cluster.data("b")).clock(now::get).open()) {
      fill(store);
      ExtentStore jobs = store.open(JOBS, OpenOptions.of(KeyPattern.TIMER));
      pending = jobs.put(Due.after(HOUR), bytes("pending"));
      cancelled = jobs.put(Due.after(HOUR), bytes("cancelled"));
      jobs.cancel(cancelled.address());
      before = contents(store);
    }
    assertThat(before.keySet())
        .map(id -> Groups.of(id, LocalCluster.GROUPS))
        .as("the groups that get extents")
        .containsOnly(1, 2);

    // As a package's first start leaves it.
    StoreManager.open(cluster.data("a")).close();
    cluster.startAll().stop("b");
    assertThat(cluster.data("a").resolve("journal")).doesNotExist();

    try (ExtentClient client = cluster.client()) {
      assertThat(contents(client)).isEqualTo(before);
      RemoteExtent orders = client.open(ORDERS, OpenOptions.existing());
      assertThat(orders.put(bytes("next")).address()).isEqualTo(30);
      assertThat(take(orders.consume("billing", StreamStart.FIRST)).address()).isEqualTo(12);

      RemoteExtent jobs = client.open(JOBS, OpenOptions.existing());
      assertThat(jobs.put(Due.after(HOUR), bytes("later")).key()).isGreaterThan(cancelled.key());
      RemoteStream due = jobs.stream(StreamStart.FIRST);
      assertThat(due.poll(Duration.ofMillis(200))).isEqualTo(new StreamEvent.Idle());
      now.set(now.get().plus(HOUR));
      assertThat(take(due).position()).isEqualTo(pending);

      now.set(now.get().plus(Duration.ofDays(2)));
      LocalCluster.soon().until(() -> orders.info().messages() == 0);
    }
  }

  private static void fill(StoreManager store) {
    ExtentStore orders = store.open(ORDERS, INCREASING);
    for (int i = 0; i < 30; i++) {
      orders.put(bytes(("order " + i).repeat(i == 20 ? 30_000 : 1)));
    }
    orders.purge(9);
    orders.commitAsync("billing", 12).join();
    orders.retain(Retention.KEEP_ALL.withMaxAge(Duration.ofDays(1)));
    for (int i = 0; i < 6; i++) {
      ExtentStore prices =
          store.open(ExtentId.of("prices " + i), OpenOptions.of(KeyPattern.RANDOM));
      prices.put(
          new Batch().add(70 + i, bytes("high")).add(i, bytes("low")).add(50, bytes("gone")));
      prices.cancel(50);
      prices.seal();
    }
  }

  private static Map<ExtentId, List<Object>> contents(Extents extents) {
    Map<ExtentId, List<Object>> contents = new HashMap<>();
    for (ExtentInfo info : extents.list(null, 100)) {
      try (Extent extent = extents.open(info.id(), OpenOptions.existing())) {
        contents.put(
            info.id(),
            List.of(
                info.id().name(),
                info.pattern(),
                info.engine(),
                info.messages(),
                info.sealed(),
                info.retention(),
                extent.getMany(0, 100, Position.EOX).messages()));
      }
    }
    return contents;
  }

  @Test
  void everyNodeTrimsItsLogAndAllRestartFromWhatIsLeft() {
    cluster.startAll();
    byte[] payload = new byte[256 << 10];
    new Random(1).nextBytes(payload);
    List<Position> positions = new ArrayList<>();
    try (ExtentClient client = cluster.client()) {
      RemoteExtent orders = client.open(ORDERS, INCREASING);
      while (positions.size() < 96) {
        positions.add(orders.put(payload));
      }
      for (String id : LocalCluster.IDS) {
        LocalCluster.soon()
            .untilAsserted(
                () -> assertThat(RaftLogFiles.bytes(cluster.data(id))).isBetween(1L, 10L << 20));
      }

      cluster.close();
      cluster.startAll();
      for (Position position : positions) {
        assertThat(orders.get(position.address()).message())
            .isEqualTo(new Message(position.address(), position.key(), payload));
      }
    }
  }

  @Test
  void aNodeWithoutAMajoritySaysSoAndKeepsItsFolderToItself() {
    cluster.startAll();
    ExtentClient.Builder impatient =
        ExtentClient.builder(cluster.clientAddress("a")).requestTimeout(Duration.ofSeconds(2));
    cluster.stop("b");
    cluster.stop("c");
    LocalCluster.soon()
        .untilAsserted(
            () -> {
              try (ExtentClient client = impatient.connect()) {
                assertRefused(
                    ErrorCode.NO_QUORUM, "majority", () -> client.open(ORDERS, INCREASING));
              }
            });

    assertRefused(
        ErrorCode.INVALID_ARGUMENT,
        "is the folder of node \"b\", and not of \"c\"",
        () -> cluster.start("c", Settings.of(Map.of("data", cluster.data("b")))));
    assertRefused(
        ErrorCode.INVALID_ARGUMENT, "--cluster", () -> StoreManager.open(cluster.data("b")));
    assertRefused(
        ErrorCode.LOCKED,
        cluster.data("a").toString(),
        () -> cluster.start("c", Settings.of(Map.of("data", cluster.data("a")))));

    cluster.startAll();
    try (ExtentClient client = cluster.client()) {
      assertThat(client.open(ORDERS, INCREASING).put(bytes("first")).address()).isZero();
      assertRefused(ErrorCode.INVALID_ARGUMENT, "add or replace", () -> client.removeNode("c"));
    }
  }

  @Test
  void onlyNodesWithACertificateOfTheClustersAuthorityGetIn() throws Exception {
    Authority own = new Authority(folder, "own");
    Authority other = new Authority(folder, "other");
    ByteArrayOutputStream noise = new ByteArrayOutputStream();
    Handler jdkLog = new StreamHandler(noise, new SimpleFormatter());
    Logger.getLogger("").addHandler(jdkLog);
    for (String id : LocalCluster.IDS) {
      cluster.start(id, tls(own, own));
    }
    cluster.awaitWhole();
    try (ExtentClient client = cluster.client()) {
      RemoteExtent orders = client.open(ORDERS, INCREASING);
      // With the first, node c trusts the others, so it is they that must refuse.
      for (Settings stranger : List.of(tls(own, other), Settings.EMPTY)) {
        cluster.stop("c");
        cluster.start("c", stranger);
        orders.put(bytes("not for c"));
        assertKeptOut("c");
      }
      cluster.stop("c");
      cluster.start("c", tls(own, own));
      cluster.awaitWhole();
      cluster.stop("a");
      assertThat(orders.put(bytes("needs c")).address()).isEqualTo(2);
    } finally {
      Logger.getLogger("").removeHandler(jdkLog);
      jdkLog.close();
    }
    assertThat(noise.toString(UTF_8)).as("what gRPC says of strangers").isEmpty();
  }

  private void assertKeptOut(String id) {
    int group = Groups.of(ORDERS, LocalCluster.GROUPS);
    long committed = cluster.status(cluster.leaderOf(ORDERS)).groups().get(group).commitIndex();
    LocalCluster.soon()
        .during(Duration.ofSeconds(1))
        .untilAsserted(
            () -> {
              assertThat(upFor("a")).containsExactly("a", "b");
              assertThat(upFor(id)).containsExactly(id);
              assertThat(cluster.status(id).groups().get(group).commitIndex())
                  .isLessThan(committed);
            });
  }

  private Stream<String> upFor(String id) {
    return cluster.status(id).nodes().stream()
        .filter(ClusterStatus.Node::up)
        .map(ClusterStatus.Node::id);
  }

  private static Settings tls(Authority trusted, Authority issuer) throws Exception {
    return Settings.of(
        Map.of("cluster.ca", trusted.file, "cluster.certificate", issuer.issue("127.0.0.1")));
  }

  private static Message take(RemoteStream stream) {
    StreamEvent event = stream.poll(PATIENCE);
    assertThat(event).isInstanceOf(StreamEvent.Messages.class);
    return ((StreamEvent.Messages) event).page().messages().get(0);
  }

  private static void assertRefused(ErrorCode code, String words, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOf(ExtentException.class)
        .hasMessageStartingWith(code + ": ")
        .hasMessageContaining(words);
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
