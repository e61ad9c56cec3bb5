package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import org.apache.ratis.grpc.server.GrpcLogAppender;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.leader.FollowerInfo;
import org.apache.ratis.server.leader.LeaderState;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.RaftLogIOException;
import org.jspecify.annotations.Nullable;

/**
 * Ships a leader's log as Ratis does, without two loops that keep a follower that is behind from
 * catching up. It changes only when things are sent; the follower still checks all that it gets.
 */
final class CalmAppender extends GrpcLogAppender {
  private final long settleNanos;
  private volatile long rewoundNanos;

  CalmAppender(RaftServer.Division leader, LeaderState state, FollowerInfo follower) {
    super(leader, state, follower);
    settleNanos = MILLISECONDS.toNanos(leader.properties().minRpcTimeoutMs()) / 2;
    rewoundNanos = System.nanoTime() - settleNanos;
  }

  /** While the follower has all that it may be sent, each answer would bring another heartbeat. */
  @Override
  public @Nullable AppendEntriesRequestProto newAppendEntriesRequest(long call, boolean heartbeat)
      throws RaftLogIOException {
    return heartbeat && getHeartbeatWaitTimeMs() > 0
        ? null
        : super.newAppendEntriesRequest(call, heartbeat);
  }

  /**
   * When one append is refused, so are those behind it. Going back for each would send the same
   * entries several times, and the follower would refuse those too.
   */
  @Override
  protected long getNextIndexForInconsistency(long firstSent, long followerNext) {
    boolean mayBeStale = firstSent == RaftLog.INVALID_LOG_INDEX;
    if (mayBeStale && System.nanoTime() - rewoundNanos < settleNanos) {
      return getFollower().getNextIndex();
    }
    rewoundNanos = System.nanoTime();
    return super.getNextIndexForInconsistency(firstSent, followerNext);
  }
}
