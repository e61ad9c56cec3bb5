package io.extentd.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ClusterStatus;
import io.extentd.ClusterStatus.Group;
import io.extentd.ClusterStatus.Node;
import io.extentd.ClusterStatus.Replica;
import io.extentd.ClusterStatus.Role;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.format.Groups;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Answers.Welcome;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests.ClusterChange;
import io.extentd.protocol.Requests.Hello;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** Keeps the bytes that only a cluster has as they are. The fixture is never rewritten. */
class ClusterFramesTest {
  static final Path FIXTURE = Path.of("src", "test", "fixtures", "cluster-frames.txt");

  private static final ClusterStatus STATUS =
      new ClusterStatus(
          "a",
          false,
          List.of(
              new Node("a", "a:7422", "a:7420", true, false),
              new Node("c", "c:7422", "", false, true)),
          List.of(
              new Group(0, "", 1, 2, List.of()),
              new Group(
                  1,
                  "a",
                  3,
                  40,
                  List.of(
                      new Replica("a", Role.LEADER, 0),
                      new Replica("b", Role.FOLLOWER, 5),
                      new Replica("d", Role.JOINING, 6),
                      new Replica("c", Role.DOWN, 7)))));

  private Iterator<String> lines;

  @Test
  void eachFrameIsWrittenAndReadAsRecorded() throws IOException {
    lines = Files.readAllLines(FIXTURE).iterator();
    List<String> servers = List.of("a:7420", "b:7420");
    Function<FieldReader, Fields> goodbye =
        in -> Answers.goodbye(Answers.readError(in), Answers.readLeader(in));
    ExtentException notLeader = new ExtentException(ErrorCode.NOT_LEADER, "b leads");
    ExtentException noQuorum = new ExtentException(ErrorCode.NO_QUORUM, "no leader");

    expect(FrameType.HELLO, 1, new Hello(1, 1, 0, 7, "none", new byte[0], 2), Hello::read);
    expect(
        FrameType.OK, 1, new Welcome(1, 0, 9, 8 << 20, 16 << 20, 1000, 6, servers), Welcome::read);
    expect(FrameType.GOODBYE, 0, Answers.goodbye(notLeader, "b:7420"), goodbye);
    expect(FrameType.GOODBYE, 0, Answers.goodbye(noQuorum, ""), goodbye);
    expect(FrameType.CLUSTER, 2, Fields.NONE, in -> Fields.NONE);
    expect(
        FrameType.OK, 2, Answers.cluster(STATUS), in -> Answers.cluster(Answers.readCluster(in)));
    expect(FrameType.CLUSTER_CHANGE, 3, new ClusterChange("d", "d:7422", "c"), ClusterChange::read);
    assertThat(lines).isExhausted();
  }

  private void expect(FrameType type, long id, Fields fields, Function<FieldReader, Fields> read) {
    byte[] recorded = Exchange.bytesOf(lines.next());
    assertThat(Peer.head(type, id, fields, 0)).as("%s, written", type).isEqualTo(recorded);
    Fields again = read.apply(Peer.decode(recorded).fields());
    assertThat(Peer.head(type, id, again, 0)).as("%s, read", type).isEqualTo(recorded);
  }

  @Test
  void anExtentStaysInItsGroup() {
    assertThat(Groups.of(ExtentId.of("orders"), 6)).isEqualTo(3);
    assertThat(Groups.of(ExtentId.of("00000000-0000-0000-ffff-ffffffffffff"), 7)).isEqualTo(2);
  }
}
