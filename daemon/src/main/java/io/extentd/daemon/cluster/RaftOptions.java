package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.extentd.daemon.config.ClusterSettings;
import io.extentd.extent.commit.StoreConfig;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.apache.ratis.RaftConfigKeys;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys.Log;
import org.apache.ratis.server.RaftServerConfigKeys.Rpc;
import org.apache.ratis.server.RaftServerConfigKeys.Snapshot;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** Where a node departs from Ratis's defaults, and why. Its log is synced before it counts. */
final class RaftOptions {
  private static final int MIB = 1 << 20;
  private static final int APPEND_BYTES = 2 * Entry.MAX_COMMAND_BYTES + (64 << 10);

  private RaftOptions() {}

  static RaftProperties of(ClusterSettings settings, StoreConfig store, Path directory) {
    RaftProperties raft = new RaftProperties();
    RaftServerConfigKeys.setStorageDir(raft, List.of(directory.toFile()));
    GrpcConfigKeys.Server.setHost(raft, settings.listen.getAddress().getHostAddress());
    GrpcConfigKeys.Server.setPort(raft, settings.listen.getPort());
    setTimes(raft, settings.electionTimeout);
    setSizes(raft, store);
    setSnapshots(raft);
    RaftConfigKeys.Rpc.setType(raft, new GuardedRpc());
    // Otherwise a follower skips an append that starts where one under way does, whatever its term
    // and length, and acknowledges it all the same.
    Log.setAppendEntriesComposeEnabled(raft, false);
    // The leader's commit index is not worth an entry, and a sync, after each round.
    Log.setLogMetadataEnabled(raft, false);
    // A founder adds both of the other replicas at once, and each is filled before it votes.
    RaftServerConfigKeys.LeaderElection.setMemberMajorityAdd(raft, true);
    return raft;
  }

  private static void setTimes(RaftProperties raft, Duration election) {
    Rpc.setTimeoutMin(raft, time(election));
    Rpc.setTimeoutMax(raft, time(election.multipliedBy(3).dividedBy(2)));
    // At a start nothing is served yet, and a pre-vote keeps a sitting leader in place.
    Rpc.setFirstElectionTimeoutMin(raft, time(election.dividedBy(5)));
    Rpc.setFirstElectionTimeoutMax(raft, time(election.dividedBy(2)));
    Rpc.setRequestTimeout(raft, time(election.multipliedBy(3)));
    RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(
        raft, time(election.multipliedBy(3)));
    RaftServerConfigKeys.setStagingTimeout(raft, time(election.multipliedBy(10)));
    // By default a process that was paused for a minute shuts Ratis down for good.
    RaftServerConfigKeys.setCloseThreshold(raft, time(Duration.ofDays(365)));
    // A node that comes back must hear from its leaders before it calls an election.
    Log.Appender.setRetryPolicy(
        raft, "1ms,5, %dms,%d".formatted(election.toMillis() / 5, Integer.MAX_VALUE - 5));
    // The store keeps the answers for retries, and no proposal is ever sent twice.
    RaftServerConfigKeys.RetryCache.setExpiryTime(raft, TimeDuration.ONE_SECOND);
  }

  /** Each group keeps its open segment, the one before, and its buffer in memory. */
  private static void setSizes(RaftProperties raft, StoreConfig store) {
    Log.setSegmentSizeMax(raft, SizeInBytes.valueOf(4 * MIB));
    Log.setSegmentCacheNumMax(raft, 1);
    Log.setSegmentCacheSizeMax(raft, SizeInBytes.valueOf(6 * MIB));
    Log.Appender.setBufferByteLimit(raft, SizeInBytes.valueOf(APPEND_BYTES));
    Log.setWriteBufferSize(raft, SizeInBytes.valueOf(APPEND_BYTES + 8));
    Log.setQueueByteLimit(raft, SizeInBytes.valueOf(8 * MIB));
    // Zeros ahead make small syncs quick. Large entries overwrite them before they reach the disk.
    Log.setPreallocatedSize(raft, SizeInBytes.valueOf(64 << 10));
    RaftServerConfigKeys.Write.setByteLimit(
        raft, SizeInBytes.valueOf(4L * store.maxBatchBytes() + 64 * MIB));
    GrpcConfigKeys.setMessageSizeMax(raft, SizeInBytes.valueOf(NodeCalls.MAX_MESSAGE_BYTES));
    GrpcConfigKeys.setFlowControlWindow(raft, SizeInBytes.valueOf(4 * MIB));
    GrpcConfigKeys.Server.setLeaderOutstandingAppendsMax(raft, 4);
  }

  private static void setSnapshots(RaftProperties raft) {
    // A follower fetches a store's files itself, since they are not files that stay as they are.
    Log.Appender.setInstallSnapshotEnabled(raft, false);
    // LogTrim decides how far the log is trimmed.
    Snapshot.setAutoTriggerEnabled(raft, true);
    Snapshot.setAutoTriggerThreshold(raft, 1);
    Log.setPurgeUptoSnapshotIndex(raft, true);
    Log.setPurgeGap(raft, 1);
  }

  private static TimeDuration time(Duration duration) {
    return TimeDuration.valueOf(duration.toMillis(), MILLISECONDS);
  }
}
