package io.extentd.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ClusterStatus;
import io.extentd.ClusterStatus.Group;
import io.extentd.ClusterStatus.Node;
import io.extentd.ClusterStatus.Replica;
import io.extentd.ClusterStatus.Role;
import io.extentd.daemon.server.Peer;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests.ClusterChange;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The command against a node that the test plays. */
class ClusterCommandTest extends WithDaemon {
  private static final ClusterStatus MOVING =
      new ClusterStatus(
          "a",
          false,
          List.of(
              new Node("a", "h:1", "h:2", true, false), new Node("bee", "h:3", "", false, true)),
          List.of(
              new Group(
                  1,
                  "a",
                  3,
                  40,
                  List.of(new Replica("a", Role.LEADER, 0), new Replica("d", Role.JOINING, 6)))));

  private Peer node;

  private Run start(String command) throws IOException {
    return start(command, 0);
  }

  private Run start(String command, int failedConnects) throws IOException {
    try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      listener.setSoTimeout((int) Run.PATIENCE.toMillis());
      Run run = extentd(command + " --server 127.0.0.1:" + listener.getLocalPort());
      for (int i = 0; i < failedConnects; i++) {
        listener.accept().close();
      }
      node = new Peer(listener.accept());
      answer(FrameType.HELLO, new Answers.Welcome(1, 0, 1, 1, 1, 60_000, 1, List.of()));
      return run;
    }
  }

  private Frame answer(FrameType type, Fields fields) {
    Frame request = node.expect(type);
    node.answer(request, fields);
    return request;
  }

  private ClusterChange takeChange() {
    return ClusterChange.read(answer(FrameType.CLUSTER_CHANGE, Fields.NONE).fields());
  }

  private void tellStatus(boolean settled, String... ids) {
    List<Node> nodes = Stream.of(ids).map(id -> new Node(id, "", "", true, false)).toList();
    answer(FrameType.CLUSTER, Answers.cluster(new ClusterStatus("a", settled, nodes, List.of())));
  }

  @AfterEach
  void hangUp() {
    if (node != null) {
      node.close();
    }
  }

  @Test
  void statusShowsNodesGroupsAndWhatIsAwaited() throws IOException {
    Run run = start("cluster status");
    answer(FrameType.CLUSTER, Answers.cluster(MOVING));

    assertThat(run.succeeds())
        .containsExactly(
            "NODE  STATE          LEADS  REPLICAS  ADDRESS  CLIENTS",
            "a     up             1      1         h:1      h:2",
            "bee   down, leaving  0      0         h:3      -",
            "",
            "GROUP  LEADER  TERM  COMMITTED  OTHER REPLICAS",
            "1      a       3     40         d joining (lag 6)",
            "",
            "as node a sees it: waiting for node d to catch up with group 1 (lag 6)");
  }

  @Test
  void aSettledClusterStillNamesANodeThatIsDown() throws IOException {
    Run run = start("cluster status");
    answer(
        FrameType.CLUSTER,
        Answers.cluster(new ClusterStatus("a", true, MOVING.nodes(), List.of())));

    assertThat(run.succeeds()).endsWith("as node a sees it: settled, but with bee down");
  }

  @Test
  void statusAsJsonIsOneLine() throws IOException {
    Run run = start("cluster status --json");
    answer(FrameType.CLUSTER, Answers.cluster(MOVING));

    assertThat(run.succeeds())
        .containsExactly(
            """
            {"node":"a","settled":false,"nodes":[\
            {"id":"a","address":"h:1","clientAddress":"h:2","up":true,"leaving":false},\
            {"id":"bee","address":"h:3","clientAddress":null,"up":false,"leaving":true}],\
            "groups":[{"number":1,"leader":"a","term":"3","commitIndex":"40","replicas":[\
            {"node":"a","role":"leader","lag":"0"},{"node":"d","role":"joining","lag":"6"}]}]}\
            """);
  }

  @Test
  void aChangeWaitsUntilTheNewRosterIsSettled() throws IOException {
    Run run = start("cluster replace b d=[::1]:7");
    tellStatus(true, "a", "b");
    assertThat(takeChange()).isEqualTo(new ClusterChange("d", "[::1]:7", "b"));

    tellStatus(true, "a");
    tellStatus(true, "a", "b", "d");
    tellStatus(false, "a", "d");
    tellStatus(true, "a", "d");

    assertThat(run.succeeds()).containsExactly("replaced node b with d; the cluster is settled");
  }

  @Test
  void withNoWaitAChangeEndsOnceItIsRecorded() throws IOException {
    Run run = start("cluster remove b --no-wait");
    tellStatus(true, "a", "b");

    assertThat(takeChange()).isEqualTo(new ClusterChange("", "", "b"));
    assertThat(run.succeeds()).singleElement().asString().startsWith("removed node b; ");
  }

  @Test
  void aMisspeltNodeIsNotReportedAsReplaced() throws IOException {
    Run run = start("cluster replace x d=h:1");
    tellStatus(true, "a", "b");

    assertThat(run.fails(1, "NOT_FOUND")).endsWith("its nodes are a, b");
  }

  /** As after "extentd serve &". A real daemon may take longer to start than a command waits. */
  @Test
  void aCommandTriesAgainWhileTheDaemonIsUnavailable() throws IOException {
    Run run = start("cluster status", 1);
    tellStatus(true, "a");

    assertThat(run.succeeds()).endsWith("as node a sees it: settled");
  }

  @Test
  void aSingleDaemonSaysThatItIsNoCluster() {
    assertThat(extentd("cluster status").fails(1, "UNSUPPORTED")).contains("--cluster");
  }
}
