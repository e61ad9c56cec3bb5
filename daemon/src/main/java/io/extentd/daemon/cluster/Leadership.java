package io.extentd.daemon.cluster;

import io.extentd.daemon.server.Tenure;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.jspecify.annotations.Nullable;

/** A replica's standing in its group, and the tenure in which it serves clients. Thread-safe. */
final class Leadership {
  private final GroupMachine machine;
  private @Nullable Tenure tenure;
  private volatile String heir = "";
  private long flushedIndex;
  private long flushedNanos = System.nanoTime();

  Leadership(GroupMachine machine) {
    this.machine = machine;
  }

  /** A founder leads its groups alone at first, and must not acknowledge what only it has. */
  boolean isServing() {
    return machine.isLeading()
        && heir.isEmpty()
        && machine
            .division()
            .map(RaftServer.Division::getRaftConf)
            .filter(Leadership::isShared)
            .isPresent();
  }

  /** Returns whether it has won an election, whether or not it can commit. */
  boolean isElected() {
    return machine.division().filter(it -> it.getInfo().isLeader()).isPresent();
  }

  /**
   * Returns true if it leads, and its own disk has synced nothing for so long while entries wait.
   * Ratis would go on sending heartbeats, and commit nothing. For one thread, which calls it often.
   */
  boolean hangs(Duration patience) {
    RaftLog log = machine.division().map(RaftServer.Division::getRaftLog).orElse(null);
    long flushed = log == null ? 0 : log.getFlushIndex();
    boolean waits =
        log != null && isElected() && flushed == flushedIndex && flushed + 1 < log.getNextIndex();
    boolean hangs = waits && System.nanoTime() - flushedNanos > patience.toNanos();
    if (!waits || hangs) {
      flushedIndex = flushed;
      flushedNanos = System.nanoTime();
    }
    return hangs;
  }

  private static boolean isShared(RaftConfiguration members) {
    return members.getCurrentPeers().size() > 1;
  }

  /** Returns the tenure, if the replica serves. */
  synchronized Optional<Tenure> enter(int groups) {
    if (!isServing()) {
      return Optional.empty();
    }
    if (tenure == null) {
      tenure =
          machine.store.get().map(store -> new Tenure(store, machine.group, groups)).orElse(null);
    }
    return Optional.ofNullable(tenure);
  }

  /** Sends the clients away. Those that come back, while it still leads, start another tenure. */
  synchronized void end() {
    if (tenure != null) {
      tenure.end();
      tenure = null;
    }
  }

  /** Sends clients to another node, until the hand-over has ended either way. */
  CompletableFuture<?> handOver(String node, Supplier<CompletableFuture<?>> transfer) {
    heir = node;
    end();
    return transfer.get().whenComplete((done, failure) -> heir = "");
  }

  /** Returns the node that leads the group, as far as Ratis here knows. */
  Optional<String> leader() {
    return heir.isEmpty()
        ? machine.division().map(it -> it.getInfo().getLeaderId()).map(Object::toString)
        : Optional.of(heir);
  }

  /** Returns what the replica tells other nodes. */
  Report.ReplicaState state() {
    RaftServer.Division division = machine.division().orElse(null);
    if (division == null) {
      return new Report.ReplicaState(false, false, false, 0, 0, new TreeMap<>(), Map.of());
    }
    RaftConfiguration conf = division.getRaftConf();
    SortedMap<String, String> members = new TreeMap<>();
    conf.getAllPeers().forEach(peer -> members.put(peer.getId().toString(), peer.getAddress()));
    boolean leading = machine.isLeading();
    long commitIndex = division.getRaftLog().getLastCommittedIndex();
    Map<String, Long> lags = new HashMap<>();
    if (leading) {
      division
          .getCommitInfos()
          .forEach(
              info ->
                  lags.put(
                      info.getServer().getId().toStringUtf8(),
                      Math.max(0, commitIndex - info.getCommitIndex())));
    }
    boolean steady =
        leading && conf.getPreviousPeers().isEmpty() && conf.getLogEntryIndex() <= commitIndex;
    return new Report.ReplicaState(
        leading,
        machine.isFilled(),
        steady,
        division.getInfo().getCurrentTerm(),
        commitIndex,
        members,
        lags);
  }
}
