package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ClusterStatus;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.server.Peer;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Answers.Welcome;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests.ClusterChange;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The fields that only a cluster has. They hold addresses, so no client gets them. What is accepted
 * must be the same once it is written and read again.
 */
final class ClusterTarget extends Target {
  private static final List<Function<FieldReader, Fields>> READERS =
      List.of(
          Welcome::read,
          ClusterChange::read,
          in -> Answers.cluster(Answers.readCluster(in)),
          in -> Answers.goodbye(Answers.readError(in), Answers.readLeader(in)));

  @Override
  List<byte[]> seeds() {
    ClusterStatus.Replica replica = new ClusterStatus.Replica("a", ClusterStatus.Role.DOWN, 3);
    ClusterStatus status =
        new ClusterStatus(
            "a",
            true,
            List.of(new ClusterStatus.Node("a", "a:1", "a:2", true, false)),
            List.of(new ClusterStatus.Group(1, "a", 1, 2, List.of(replica))));
    return Stream.of(
            new Welcome(1, 0, 1, 1, 1, 1, 6, List.of("a:2", "b:2")),
            new ClusterChange("b", "b:1", "a"),
            Answers.cluster(status),
            Answers.goodbye(new ExtentException(ErrorCode.NOT_LEADER, "b leads"), "b:2"))
        .map(ClusterTarget::bytes)
        .toList();
  }

  @Override
  boolean accepts(byte[] input) {
    boolean accepted = false;
    for (Function<FieldReader, Fields> reader : READERS) {
      byte[] written;
      try {
        written = bytes(reader.apply(fields(input)));
      } catch (ExtentException e) {
        assertThat(e.code()).isEqualTo(ErrorCode.BAD_FRAME);
        continue;
      }
      assertThat(bytes(reader.apply(fields(written)))).isEqualTo(written);
      accepted = true;
    }
    return accepted;
  }

  private static FieldReader fields(byte[] bytes) {
    byte type = (byte) FrameType.OK.code();
    return Peer.decode(new Script.Step(type, bytes, new byte[0]).encode(0)).fields();
  }

  private static byte[] bytes(Fields fields) {
    byte[] frame = Peer.frame(FrameType.OK, 0, fields, ByteBuffer.allocate(0));
    return Arrays.copyOfRange(frame, FrameFormat.HEADER_BYTES, frame.length);
  }
}
