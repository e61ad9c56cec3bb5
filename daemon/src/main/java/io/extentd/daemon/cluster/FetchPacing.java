package io.extentd.daemon.cluster;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotResult;

/**
 * Holds back the answer that a snapshot is still being fetched. A Ratis leader asks again as soon
 * as it has that, which would keep a core busy on both nodes for as long as the fetch takes.
 */
final class FetchPacing extends AnswerHook {
  private final long pauseNanos;

  FetchPacing(Duration electionTimeout) {
    super("installSnapshot");
    pauseNanos = electionTimeout.toNanos() / 5;
  }

  @Override
  void before(Object answer) {
    if (answer instanceof InstallSnapshotReplyProto reply
        && reply.getResult() == InstallSnapshotResult.IN_PROGRESS) {
      LockSupport.parkNanos(pauseNanos);
    }
  }
}
