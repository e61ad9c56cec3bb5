package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.extentd.daemon.config.ClusterSettings;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a node does several times a second, on one thread. None of it serves a client. */
final class Upkeep {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  static final Duration PERIOD = Duration.ofMillis(100);

  /** Each node asks so many others for their reports a second, at most. */
  private static final int REPORTS_PER_SECOND = 40;

  private static final int HANG_TIMEOUTS = 5;
  private static final long MIN_GOSSIP_NANOS = MILLISECONDS.toNanos(250);

  private final ClusterSettings settings;
  private final Gossip gossip;
  private final Replicas replicas;
  private final Peers peers;
  private final Founding founding;
  private final Supplier<CompletableFuture<?>> recallRoster;
  private final Map<GroupMachine, Steward> stewards = new HashMap<>();
  private long gossipedNanos = System.nanoTime();
  private volatile long recalledTerm;

  Upkeep(
      ClusterSettings settings,
      Gossip gossip,
      Replicas replicas,
      Peers peers,
      Founding founding,
      Supplier<CompletableFuture<?>> recallRoster) {
    this.settings = settings;
    this.gossip = gossip;
    this.replicas = replicas;
    this.peers = peers;
    this.founding = founding;
    this.recallRoster = recallRoster;
  }

  void step() throws IOException {
    Roster roster = gossip.roster().orElse(null);
    int nodes = roster == null ? settings.nodes.size() : roster.nodes().size();
    long period = Math.max(MIN_GOSSIP_NANOS, SECONDS.toNanos(nodes) / REPORTS_PER_SECOND);
    if (System.nanoTime() - gossipedNanos >= period) {
      gossipedNanos = System.nanoTime();
      gossip.askAll();
    }
    if (roster == null) {
      founding.step();
      return;
    }
    stewards.keySet().retainAll(Set.copyOf(replicas.all()));
    for (GroupMachine machine : replicas.all()) {
      if (machine.leadership.hangs(settings.electionTimeout.multipliedBy(HANG_TIMEOUTS))) {
        LOG.warn(
            "The log of group {} is not being synced, so this node steps down; check the disk",
            machine.group);
        replicas.stepDown(machine);
      } else if (machine.isLeading()) {
        lead(machine, roster);
      } else {
        follow(machine);
      }
    }
  }

  private void lead(GroupMachine machine, Roster roster) {
    Report.ReplicaState state = machine.leadership.state();
    // A put reaches every member's log, and a full one would stop its node.
    machine.noteCramped(
        state.members().keySet().stream()
            .filter(node -> machine.group != Roster.OWN_GROUP && gossip.isCramped(node))
            .findFirst()
            .orElse(""));
    machine.trimIfQuiet();
    long term = state.term();
    if (machine.group == Roster.OWN_GROUP
        && term != recalledTerm
        && machine.leadership.isServing()) {
      recalledTerm = term;
      recallRoster.get().whenComplete((done, failure) -> recalledTerm = failure == null ? term : 0);
    }
    stewardOf(machine).step(roster, state);
  }

  private Steward stewardOf(GroupMachine machine) {
    return stewards.computeIfAbsent(
        machine, it -> new Steward(it, settings, gossip, replicas, peers));
  }

  private void follow(GroupMachine machine) throws IOException {
    if (isUnwanted(machine.group) && replicas.delete(machine, () -> isUnwanted(machine.group))) {
      LOG.info("deleted the replica of group {}, which other nodes have now", machine.group);
    } else if (machine.needsRestart()) {
      LOG.info("restarting the replica of group {}", machine.group);
      replicas.restart(machine);
    }
  }

  /** Returns whether both the roster and the group itself do without this node. */
  private boolean isUnwanted(int group) {
    Roster roster = gossip.roster().orElseThrow();
    if (roster.nodesOf(group).contains(settings.node)) {
      return false;
    }
    Gossip.Leader leader = gossip.leaders().get(group);
    return leader != null && leader.hasReached(roster, group);
  }

  /** Hands over the groups that this node leads, which spares their clients an election. */
  CompletableFuture<?> resign() {
    return CompletableFuture.allOf(
        replicas.all().stream()
            .filter(GroupMachine::isLeading)
            .map(machine -> stewardOf(machine).resign())
            .toArray(CompletableFuture<?>[]::new));
  }
}
