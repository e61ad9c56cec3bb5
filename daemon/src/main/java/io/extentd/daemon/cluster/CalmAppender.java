package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import org.apache.ratis.grpc.server.GrpcLogAppender;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.leader.FollowerInfo;
import org.apache.ratis.server.leader.LeaderState;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.RaftLogIOException;
import org.jspecify.annotations.Nullable;

/**
 * Ships a leader's log as Ratis does, without the loops that it falls into when a follower is
 * behind or down, and asks again for an answer that was lost. It changes only when things are sent;
 * the follower still checks all that it gets.
 */
final class CalmAppender extends GrpcLogAppender {
  private final long settleNanos;
  private volatile long rewoundNanos;

  /** When something was last sent or awaited. Only the appender's own thread uses it. */
  private long busyNanos = System.nanoTime();

  CalmAppender(RaftServer.Division leader, LeaderState state, FollowerInfo follower) {
    super(leader, state, follower);
    settleNanos = MILLISECONDS.toNanos(leader.properties().minRpcTimeoutMs()) / 2;
    rewoundNanos = System.nanoTime() - settleNanos;
  }

  /** While a follower is down, Ratis would spin from one heartbeat to the next. */
  @Override
  public long getWaitTimeMs() {
    return hasAppendEntries() ? super.getWaitTimeMs() : getHeartbeatWaitTimeMs();
  }

  /**
   * A follower whose checkpoint ends where the log starts needs no snapshot, and says so. Ratis
   * would offer one again and again, since it has trimmed the entry to compare with.
   */
  @Override
  public @Nullable TermIndex shouldNotifyToInstallSnapshot() {
    FollowerInfo follower = getFollower();
    long next = follower.getNextIndex();
    boolean declined =
        follower.hasAttemptedToInstallSnapshot()
            && next == follower.getSnapshotIndex() + 1
            && next == getRaftLog().getStartIndex();
    return declined ? null : super.shouldNotifyToInstallSnapshot();
  }

  /** While the follower has all that it may be sent, each answer would bring another heartbeat. */
  @Override
  public @Nullable AppendEntriesRequestProto newAppendEntriesRequest(long call, boolean heartbeat)
      throws RaftLogIOException {
    resendIfUnanswered();
    return heartbeat && getHeartbeatWaitTimeMs() > 0
        ? null
        : super.newAppendEntriesRequest(call, heartbeat);
  }

  /**
   * An answer to a heartbeat does not say which entries the follower has. So after a broken
   * connection the last entry could wait for its majority for ever.
   */
  private void resendIfUnanswered() {
    FollowerInfo follower = getFollower();
    long last = follower.getNextIndex() - 1;
    long now = System.nanoTime();
    long settled = Math.max(follower.getMatchIndex(), getRaftLog().getLastCommittedIndex());
    if (hasPendingDataRequests() || hasAppendEntries() || last <= settled) {
      busyNanos = now;
    } else if (now - busyNanos > settleNanos) {
      busyNanos = now;
      follower.setNextIndex(last);
    }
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
