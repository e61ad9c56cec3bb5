package io.extentd.daemon.cluster;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.daemon.config.ClusterSettings;
import io.extentd.extent.ExtentStore;
import io.extentd.extent.StoreManager;
import io.extentd.protocol.FieldBytes;
import io.extentd.protocol.Requests.ClusterChange;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Decides the roster's versions, on the leader of its group. Each is a message of one extent there,
 * with the version as its key, so two leaders cannot both make the same one. Thread-safe.
 */
final class RosterKeeper {
  private static final ExtentId EXTENT = ExtentId.of("roster");

  private final ClusterSettings settings;
  private final Gossip gossip;
  private final Replicas replicas;
  private final Peers peers;

  RosterKeeper(ClusterSettings settings, Gossip gossip, Replicas replicas, Peers peers) {
    this.settings = settings;
    this.gossip = gossip;
    this.replicas = replicas;
    this.peers = peers;
  }

  private Optional<StoreManager> ledStore() {
    return replicas
        .find(Roster.OWN_GROUP)
        .filter(machine -> machine.leadership.isServing())
        .flatMap(machine -> machine.store.get());
  }

  /** Makes a change here or at the leader, and waits for it. */
  void change(ClusterChange change) {
    Gossip.Leader leader = gossip.leaders().get(Roster.OWN_GROUP);
    String address = leader == null ? null : leader.state().members().get(leader.node());
    if (leader == null || address == null || leader.node().equals(settings.node)) {
      decide(change);
      return;
    }
    try {
      ByteBuffer answer =
          ExtentException.await(
              peers.call(
                  leader.node(),
                  address,
                  NodeCalls.CHANGE,
                  change,
                  settings.electionTimeout.multipliedBy(10)));
      gossip.learn(Roster.read(FieldBytes.reader(answer)));
    } catch (ExtentException e) {
      throw e.code() == ErrorCode.UNAVAILABLE ? noLeader() : e;
    }
  }

  private static ExtentException noLeader() {
    return new ExtentException(
        ErrorCode.NO_QUORUM, "the group that holds the roster has no leader now; try again");
  }

  /** Makes a change, unless the roster has it, and returns the roster. */
  synchronized Roster decide(ClusterChange change) {
    StoreManager store = ledStore().orElseThrow(RosterKeeper::noLeader);
    try (ExtentStore versions = store.open(EXTENT, OpenOptions.of(KeyPattern.INCREASING))) {
      Position last = versions.seekLast();
      if (last.exists()) {
        byte[] stored = versions.get(last.address()).message().payload();
        gossip.learn(Roster.read(FieldBytes.reader(ByteBuffer.wrap(stored))));
      }
      Roster roster = gossip.roster().orElseThrow(RosterKeeper::noLeader);
      SortedMap<String, String> nodes = changed(roster, change);
      if (!nodes.equals(roster.nodes())) {
        roster = roster.with(nodes);
        versions.put(roster.version(), FieldBytes.of(roster));
        gossip.learn(roster);
      }
      return roster;
    } catch (ExtentException e) {
      throw e.code() == ErrorCode.NOT_LEADER || e.code() == ErrorCode.CLOSED ? noLeader() : e;
    }
  }

  /** Passes on a version that an earlier leader stored, and may have told nobody of. */
  void recall() {
    decide(new ClusterChange("", "", ""));
  }

  private SortedMap<String, String> changed(Roster roster, ClusterChange change) {
    SortedMap<String, String> nodes = new TreeMap<>(roster.nodes());
    if (!change.removeId().isEmpty() && change.removeId().equals(change.addId())) {
      throw refusal("a node cannot replace itself; with an empty disk it rejoins unaided");
    }
    nodes.remove(change.removeId());
    if (!change.addId().isEmpty() || !change.addAddress().isEmpty()) {
      String address = settings.checkNewcomer(change.addId(), change.addAddress()).toString();
      String before = nodes.putIfAbsent(change.addId(), address);
      if (before == null) {
        requireUnused(change.addId(), address);
        requireWaiting(change.addId(), address);
      } else if (!before.equals(address)) {
        throw refusal("node %s is a member already, at %s".formatted(change.addId(), before));
      }
    }
    if (nodes.size() < ClusterSettings.REPLICAS || nodes.size() > ClusterSettings.MAX_NODES) {
      throw refusal(
          "a cluster has %d to %d nodes; add or replace one instead"
              .formatted(ClusterSettings.REPLICAS, ClusterSettings.MAX_NODES));
    }
    return nodes;
  }

  /**
   * Ratis tells members apart by address, and would count one process that answers for two twice.
   */
  private void requireUnused(String node, String address) {
    gossip
        .addresses()
        .forEach(
            (id, used) -> {
              if (id.equals(node) != used.equals(address)) {
                throw refusal(
                    "node %s is at %s; a new node needs an id and an address of its own, and one that keeps both rejoins unaided"
                        .formatted(id, used));
              }
            });
  }

  private void requireWaiting(String node, String address) {
    try {
      ExtentException.await(gossip.ask(node, address));
    } catch (ExtentException e) {
      throw refusal(e.detail() + "; start the new node first, with --node and --cluster");
    }
  }

  private static ExtentException refusal(String reason) {
    return new ExtentException(ErrorCode.INVALID_ARGUMENT, reason);
  }
}
