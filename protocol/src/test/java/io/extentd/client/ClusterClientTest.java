package io.extentd.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.StreamStart;
import io.extentd.client.FakeCluster.Heard;
import io.extentd.client.FakeCluster.Node;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ClusterClientTest {
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final Duration SHORT = Duration.ofSeconds(3);
  private static final OpenOptions INCREASING = OpenOptions.of(KeyPattern.INCREASING);
  private static final ExtentId IN_GROUP_1 = id(0, 0);
  private static final ExtentId IN_GROUP_2 = id(0, 1);

  private final FakeCluster cluster = new FakeCluster();
  private final Node a = cluster.a;
  private final Node b = cluster.b;
  private final Node c = cluster.c;
  private ExtentClient client;

  private static ExtentId id(long high, long low) {
    return ExtentId.of(new UUID(high, low));
  }

  /** A wait for one attempt to time out would outlast any request. */
  private void connect(String servers, Duration requestTimeout) {
    client =
        ExtentClient.builder(servers)
            .connectTimeout(PATIENCE.multipliedBy(2))
            .requestTimeout(requestTimeout)
            .connect();
  }

  private static void until(Callable<Boolean> condition) {
    await().pollInterval(Duration.ofMillis(10)).atMost(PATIENCE).until(condition);
  }

  @AfterEach
  void close() {
    cluster.close();
    if (client != null) {
      client.close();
    }
  }

  @Test
  void eachExtentGoesToItsGroupsLeaderAndAnUnusedGroupGetsNoConnection() {
    cluster.elect(1, c);
    cluster.elect(2, b);
    connect(a.address(), PATIENCE);

    client.open(IN_GROUP_1, INCREASING).put(new byte[1]);
    client.open(IN_GROUP_2, INCREASING).put(new byte[1]);
    client.info(id(0, -1)); // 2^64-1 is a multiple of 3.
    client.close();

    for (FrameType type : List.of(FrameType.OPEN, FrameType.PUT, FrameType.RELEASE)) {
      assertThat(cluster.heard(type))
          .extracting(Heard::node, Heard::group)
          .containsExactlyInAnyOrder(tuple(c, 1), tuple(b, 2));
    }
    assertThat(cluster.heard(FrameType.INFO)).map(Heard::group).containsExactly(1);
    assertThat(cluster.greeted(3)).isEmpty();
    assertThatThrownBy(() -> client.info(id(0, 2))).hasMessageStartingWith("CLOSED");
  }

  @Test
  void aListMergesTheGroupsPagesInOrder() {
    List.of(1, 2, 3).forEach(group -> cluster.elect(group, b));
    connect(a.address(), PATIENCE);
    List<ExtentId> ids =
        List.of(id(1, 2), id(2, 2), id(3, 2), id(4, 0), id(5, 1), id(-2, 0), id(-1, 2));
    ids.forEach(id -> client.open(id, INCREASING));

    List<ExtentId> listed = new ArrayList<>();
    for (List<ExtentInfo> page = client.list(null, 2); !page.isEmpty(); ) {
      assertThat(page).hasSizeLessThanOrEqualTo(2).allMatch(info -> listed.add(info.id()));
      page = client.list(listed.get(listed.size() - 1), 2);
    }

    assertThat(listed).isEqualTo(ids);
  }

  @Test
  void aNewLeaderGetsTheSameTagAndResumesAConsumer() throws IOException {
    cluster.elect(1, a);
    connect(a.address(), PATIENCE);
    RemoteExtent extent = client.open(IN_GROUP_1, INCREASING);
    extent.consume("billing", StreamStart.FIRST);
    a.ignored.add(FrameType.PUT);
    CompletableFuture<Position> put = extent.putAsync(new byte[1]);
    until(() -> cluster.putTags().size() == 1);

    // Only the hint leads to c: the next in turn is b, which would be greeted first.
    cluster.heard.removeIf(heard -> heard.frame().type() == FrameType.HELLO);
    cluster.elect(1, c);
    a.dismiss(1);

    assertThat(put).succeedsWithin(PATIENCE);
    assertThat(cluster.greeted(1)).startsWith(c);
    assertThat(cluster.putTags()).hasSize(2).containsOnly(cluster.putTags().get(0));
    assertThat(cluster.heard(FrameType.REGISTER)).hasSize(1);
    Requests.Stream again =
        Requests.Stream.read(cluster.heard(FrameType.STREAM).get(1).frame().fields());
    assertThat(again.resume()).isTrue();
    assertThat(again.start()).isEqualTo(StreamStart.address(7));
  }

  @Test
  void eachLeaderThatHandsOverIsFollowedHoweverManyDidBefore() throws IOException {
    // No welcome lists these, so only a hint leads to each.
    List<Node> successors = List.of(cluster.new Node(), cluster.new Node(), cluster.new Node());
    try {
      a.leaders.put(1, a);
      connect(a.address(), PATIENCE);
      client.info(IN_GROUP_1);
      Node leader = a;
      for (Node next : successors) {
        next.leaders.put(1, next);
        leader.leaders.put(1, next);
        leader.dismiss(1);
        until(() -> cluster.greeted(1).contains(next));
        client.info(IN_GROUP_1);
        assertThat(cluster.heard(FrameType.INFO)).map(Heard::node).endsWith(next);
        leader = next;
      }
    } finally {
      successors.forEach(Node::kill);
    }
  }

  @Test
  void theClientOutlivesTheOnlyNodeThatItWasGiven() {
    cluster.elect(1, a);
    cluster.elect(2, b);
    connect(a.address(), PATIENCE);
    RemoteExtent extent = client.open(IN_GROUP_1, INCREASING);

    a.kill();
    CompletableFuture<Position> put = extent.putAsync(new byte[1]);
    until(() -> cluster.greeted(1).containsAll(List.of(b, c))); // They still name a.
    cluster.elect(1, c);

    assertThat(put).succeedsWithin(PATIENCE);
    client.open(IN_GROUP_2, INCREASING);
    client.removeNode("a");
  }

  @Test
  void aSilentLeaderIsTriedOnceHoweverOftenItIsNamed() {
    a.heartbeatMillis = 500;
    cluster.elect(1, a);
    connect(a.address(), PATIENCE);
    RemoteExtent extent = client.open(IN_GROUP_1, INCREASING);

    a.pause();
    cluster.heard.clear();
    CompletableFuture<Position> put = extent.putAsync(new byte[1]);
    until(() -> cluster.greeted(1).size() > 8);
    cluster.elect(1, c);

    assertThat(put).succeedsWithin(PATIENCE);
    assertThat(cluster.greeted(1)).containsOnlyOnce(a).first().isNotEqualTo(a);
  }

  @Test
  void aSilentFirstServerDoesNotHoldUpTheFirstConnection() {
    a.pause();
    long start = System.nanoTime();

    connect(a.address() + "," + b.address(), PATIENCE);

    assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(PATIENCE);
  }

  @Test
  void aGroupsFirstRequestWaitsForALeader() {
    connect(a.address(), PATIENCE);
    CompletableFuture<RemoteExtent> open = client.openAsync(IN_GROUP_1, INCREASING);
    until(() -> cluster.greeted(1).size() > 6);

    cluster.elect(1, b);

    assertThat(open).succeedsWithin(PATIENCE);
  }

  @Test
  void nodesThatNameEachOtherAreNotAskedInAHotLoop() {
    a.leaders.put(1, b);
    b.leaders.put(1, a);
    connect(a.address(), SHORT);
    long start = System.nanoTime();

    assertThatThrownBy(() -> client.info(IN_GROUP_1)).hasMessageStartingWith("NO_QUORUM");

    // Each pause, which soon is 50 ms or more, is followed by one attempt and two hints at most.
    long pauses = 4 + NANOSECONDS.toMillis(System.nanoTime() - start) / 50;
    assertThat(cluster.greeted(1)).contains(c).hasSizeLessThan(3 * (int) pauses);
  }

  @Test
  void withNoQuorumOnlyWhatWasSentIsInDoubt() throws IOException {
    cluster.elect(1, a);
    connect(a.address(), SHORT);
    RemoteExtent extent = client.open(IN_GROUP_1, INCREASING);
    RemoteStream stream = extent.stream(StreamStart.FIRST);
    a.ignored.add(FrameType.PUT);
    CompletableFuture<Position> sent = extent.putAsync(new byte[1]);
    until(() -> cluster.putTags().size() == 1);

    b.kill();
    c.kill();
    a.leaders.clear();
    a.dismiss(1);

    assertThatThrownBy(() -> ExtentException.await(sent))
        .hasMessageStartingWith("TIMEOUT")
        .hasMessageContainingAll("NO_QUORUM", "hears no other", "may or may not");
    assertThatThrownBy(() -> extent.put(new byte[1]))
        .hasMessageStartingWith("NO_QUORUM")
        .hasMessageContaining(a.address() + ": this node hears no other");
    assertThatThrownBy(() -> stream.poll(PATIENCE)).hasMessageStartingWith("NO_QUORUM");

    a.kill();
    assertThatThrownBy(() -> extent.put(new byte[1])).hasMessageStartingWith("UNAVAILABLE");
  }

  @Test
  void aServerThatPlacesExtentsOtherwiseGetsNoRequest() {
    cluster.elect(1, b);
    b.groups = 0;
    connect(a.address(), SHORT);

    assertThatThrownBy(() -> client.open(IN_GROUP_1, INCREASING))
        .hasMessageContaining("it is a single daemon");
    assertThat(cluster.heard(FrameType.OPEN)).isEmpty();
  }

  @Test
  void aChangeOfNodesMovesOnFromANodeThatIsCutOff() {
    a.cutOff = true;
    connect(a.address(), PATIENCE);

    client.replaceNode("a", "d", "127.0.0.1:1");

    List<Heard> changes = cluster.heard(FrameType.CLUSTER_CHANGE);
    assertThat(changes).map(Heard::node).startsWith(a).last().isNotEqualTo(a);
    assertThat(changes)
        .map(heard -> Requests.ClusterChange.read(heard.frame().fields()))
        .containsOnly(new Requests.ClusterChange("d", "127.0.0.1:1", "a"));
    assertThatThrownBy(() -> client.replaceNode("a", "", "127.0.0.1:1"))
        .hasMessageStartingWith("INVALID_ARGUMENT");
  }
}
