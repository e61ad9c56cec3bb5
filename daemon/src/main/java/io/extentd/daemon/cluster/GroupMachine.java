package io.extentd.daemon.cluster;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.config.ClusterSettings;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.ReplicatedLog;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.journal.LogPlace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.apache.ratis.proto.RaftProtos.CommitInfoProto;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RoleInfoProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftGroupMemberId;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.FileListSnapshotInfo;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.util.LifeCycle;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Joins one replica's store to Ratis. Committed entries become the store's rounds, and what Ratis
 * calls a snapshot is the store's last checkpoint. Thread-safe.
 */
final class GroupMachine extends BaseStateMachine implements ReplicatedLog {
  private static final Logger EVENTS = LoggerFactory.getLogger(Node.class);
  private static final CompletableFuture<Message> APPLIED =
      CompletableFuture.completedFuture(Message.EMPTY);

  private static final int PATIENCE_TIMEOUTS = 5;

  /** What a replica needs of its node. */
  interface Host {
    StoreManager openStore(Path directory, GroupMachine log);

    /** Takes a snapshot at a group's leader. */
    BorrowedSnapshot fetch(int group, String leader, String address);

    /** Returns the threads that fetch snapshots. */
    Executor fetchers();

    /** Returns the size of a snapshot of a group that is lent to a node, if there is one. */
    OptionalLong lentBytes(int group);

    /** Stops the node. */
    void fail(Throwable cause);
  }

  final int group;
  final ReplicaStore store;
  final Leadership leadership;
  final Gate gate;
  private final Host host;
  private final Refill refill;
  private final Disk disk;
  private final Path root;
  private final LogFiles files;
  private final LogTrim trim;
  private final Proposals proposals;

  /** The round that is coming in. Only Ratis's applying thread uses it. */
  private final RoundParts parts = new RoundParts();

  private volatile RaftServer.@Nullable Division division;
  private volatile @Nullable LogPlace checkpoint;
  private volatile boolean paused;
  private volatile String cramped = "";

  private volatile boolean shutDown;

  GroupMachine(RaftGroupId id, NodeFolder folder, ClusterSettings settings, Host host) {
    this.group = GroupIds.number(id);
    this.host = host;
    disk = folder.disk;
    root = folder.replica(id.getUuid());
    store = new ReplicaStore(folder, root, directory -> host.openStore(directory, this));
    leadership = new Leadership(this);
    files = new LogFiles(disk, LogFiles.in(root));
    gate = new Gate(files, settings.electionTimeout);
    refill = new Refill(group, store, host, settings.electionTimeout);
    trim = new LogTrim(settings.logBytes);
    proposals = new Proposals(settings.electionTimeout.multipliedBy(PATIENCE_TIMEOUTS));
  }

  /** Returns Ratis's side of the replica, once that has started. */
  Optional<RaftServer.Division> division() {
    return Optional.ofNullable(division);
  }

  void started(RaftServer.Division running) {
    division = running;
  }

  /** Returns whether Ratis has shut the replica down, or cannot go on with it. */
  boolean needsRestart() {
    return shutDown || refill.isOverlooked();
  }

  boolean isFilled() {
    return !refill.isFetching() && store.get().isPresent();
  }

  /**
   * Hears that a candidate counts this replica as a member. One that lost its disk was removed
   * before it was filled again, so the others have all that it had promised.
   */
  void askedToVote() {
    division().filter(running -> isFilled()).ifPresent(RatisInternals::letVote);
  }

  @Override
  public void initialize(RaftServer server, RaftGroupId id, RaftStorage storage)
      throws IOException {
    super.initialize(server, id, storage);
    try {
      Optional<LogPlace> stored = store.open();
      files.recover(stored.map(LogPlace::index).orElse(0L));
      stored.ifPresent(this::startFrom);
      reinitialize();
    } catch (DamageException e) {
      throw NodeFolder.needsRefill(e, root);
    }
    // The replica's folder too may be new.
    disk.syncDirectory(root);
    disk.syncDirectory(root.resolveSibling(""));
  }

  private void startFrom(LogPlace place) {
    checkpoint = place;
    trim.restart(place.index());
  }

  @Override
  public boolean isLeading() {
    RaftServer.Division running = division;
    return running != null && running.getInfo().isLeaderReady() && !proposals.isStalled();
  }

  @Override
  public LogPlace commit(ByteBuffer commands, LogPlace base) {
    Optional<LogPlace> place =
        division()
            .filter(running -> isLeading())
            .flatMap(running -> proposals.commit(running, commands, base.index()));
    if (place.isEmpty()) {
      leadership.end();
      throw new ExtentException(ErrorCode.NOT_LEADER, "this node no longer leads group " + group);
    }
    return place.get();
  }

  @Override
  public void requireRoom() {
    String node = cramped;
    if (!node.isEmpty()) {
      throw new ExtentException(
          ErrorCode.DISK_FULL,
          "the disk of node %s is down to disk.reserve; purge or delete extents, or add space"
              .formatted(node));
    }
  }

  /** Hears which member has no room for more, or with an empty id that all have. */
  void noteCramped(String node) {
    cramped = node;
  }

  /**
   * Sends an empty round once a leader has gone quiet, since logs are trimmed only as they grow.
   */
  void trimIfQuiet() {
    if (trim.takeQuiet(System.nanoTime())) {
      commitEmptyRound();
    }
  }

  /** Never throws: a store that has just been closed fails the result. */
  CompletableFuture<?> commitEmptyRound() {
    return CompletableFuture.completedFuture(store.get())
        .thenCompose(open -> open.orElseThrow().sync());
  }

  @Override
  public void checkpointed(LogPlace place) {
    checkpoint = place;
    trim.checkpointed(place.index());
  }

  @Override
  public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
    LogEntryProto logged = transaction.getLogEntry();
    try {
      ByteString bytes = logged.getStateMachineLogEntry().getLogData();
      Entry entry = Entry.read(bytes);
      trim.grown(entry.commands().size(), System.nanoTime());
      take(entry, new LogPlace(logged.getTerm(), logged.getIndex()));
    } catch (RuntimeException e) {
      host.fail(e);
      throw e;
    }
    updateLastAppliedTermIndex(logged.getTerm(), logged.getIndex());
    return APPLIED;
  }

  private void take(Entry entry, LogPlace place) {
    parts
        .take(entry)
        .ifPresent(round -> store.apply(round, place, () -> proposals.claim(entry.round(), place)));
  }

  /** Writes nothing: Ratis asks after each entry, and trims its log up to the answer. */
  @Override
  public long takeSnapshot() {
    RaftServer.Division running = division;
    if (running == null || refill.isFetching() || !trim.hasWork()) {
      return RaftLog.INVALID_LOG_INDEX;
    }
    long common =
        running.getCommitInfos().stream()
            .mapToLong(CommitInfoProto::getCommitIndex)
            .min()
            .orElse(0);
    return trim.advance(common, host.lentBytes(group)).orElse(RaftLog.INVALID_LOG_INDEX);
  }

  @Override
  public @Nullable SnapshotInfo getLatestSnapshot() {
    LogPlace place = checkpoint;
    return place == null ? null : new FileListSnapshotInfo(List.of(), place.term(), place.index());
  }

  @Override
  public CompletableFuture<TermIndex> notifyInstallSnapshotFromLeader(
      RoleInfoProto role, TermIndex firstInLog) {
    var leader = role.getFollowerInfo().getLeaderInfo().getId();
    return refill
        .start(leader.getId().toStringUtf8(), leader.getAddress(), this::startFrom)
        .thenApply(place -> TermIndex.valueOf(place.term(), place.index()));
  }

  /** The store is replaced by now, and skips the entries that it has. */
  @Override
  public void pause() {
    refill.noticed();
    paused = true;
  }

  @Override
  public void reinitialize() {
    SnapshotInfo snapshot = getLatestSnapshot();
    if (snapshot != null) {
      setLastAppliedTermIndex(snapshot.getTermIndex());
    }
    paused = false;
  }

  @Override
  public LifeCycle.State getLifeCycleState() {
    return paused ? LifeCycle.State.PAUSED : LifeCycle.State.RUNNING;
  }

  /** Ratis calls this just before each sync of its log. */
  @Override
  public CompletableFuture<@Nullable Void> flush(long index) {
    try {
      files.secureName();
      return CompletableFuture.completedFuture(null);
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Override
  public CompletableFuture<@Nullable Void> truncate(long index) {
    files.truncated();
    return CompletableFuture.completedFuture(null);
  }

  @Override
  public void notifyLogFailed(Throwable cause, @Nullable LogEntryProto entry) {
    host.fail(cause);
  }

  /** A leader's vote for itself must be durable before its first entry leaves. */
  @Override
  public void notifyLeaderChanged(RaftGroupMemberId self, RaftPeerId leader) {
    try {
      if (self.getPeerId().equals(leader)) {
        files.syncNames();
      }
    } catch (IOException e) {
      host.fail(e);
    }
  }

  @Override
  public void notifyLeaderReady() {
    EVENTS.info("leading group {}", group);
  }

  @Override
  public void notifyNotLeader(Collection<TransactionContext> unanswered) {
    EVENTS.info("no longer leading group {}", group);
    leadership.end();
  }

  /** Ratis calls this just before it closes its log. */
  @Override
  public void close() {
    Optional<RaftServer.Division> closing = division();
    division = null;
    leadership.end();
    proposals.abandon();
    store.close();
    closing.ifPresent(RatisInternals::stopEviction);
    shutDown = true;
  }
}
