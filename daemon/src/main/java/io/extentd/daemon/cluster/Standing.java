package io.extentd.daemon.cluster;

import io.extentd.ClusterStatus;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** Puts the nodes' reports together, as {@code extentd cluster status} shows them. */
final class Standing {
  private final String self;
  private final Gossip gossip;
  private final Map<Integer, Gossip.Leader> leaders;
  private final Map<String, Report> reports = new HashMap<>();
  private final SortedMap<String, String> addresses;

  private Standing(String self, Gossip gossip) {
    this.self = self;
    this.gossip = gossip;
    leaders = gossip.leaders();
    addresses = gossip.addresses();
    addresses.keySet().forEach(node -> gossip.report(node).ifPresent(it -> reports.put(node, it)));
  }

  static ClusterStatus of(String self, Gossip gossip) {
    Standing standing = new Standing(self, gossip);
    Roster roster = gossip.roster().orElse(null);
    if (roster == null) {
      return new ClusterStatus(self, false, standing.nodes(standing.addresses.keySet()), List.of());
    }
    List<Integer> groups = IntStream.rangeClosed(0, roster.groups()).boxed().toList();
    return new ClusterStatus(
        self,
        groups.stream().allMatch(group -> standing.isSettled(roster, group)),
        standing.nodes(roster.nodes().keySet()),
        groups.stream().map(group -> standing.group(roster, group)).toList());
  }

  private List<ClusterStatus.Node> nodes(Set<String> staying) {
    List<ClusterStatus.Node> nodes = new ArrayList<>();
    addresses.forEach(
        (id, address) -> {
          Report report = reports.get(id);
          String forClients = report == null ? gossip.clientAddress(id) : report.clientAddress();
          nodes.add(
              new ClusterStatus.Node(
                  id, address, forClients, report != null, !staying.contains(id)));
        });
    return nodes;
  }

  private boolean isSettled(Roster roster, int group) {
    Gossip.Leader leader = leaders.get(group);
    List<String> wanted = roster.nodesOf(group);
    return leader != null
        && leader.hasReached(roster, group)
        && wanted.stream()
            .filter(reports::containsKey)
            .allMatch(node -> leader.state().isNear(node))
        && wanted.stream().noneMatch(node -> role(node, group) == ClusterStatus.Role.JOINING)
        && (leader.node().equals(wanted.get(0)) || !reports.containsKey(wanted.get(0)));
  }

  private ClusterStatus.Group group(Roster roster, int group) {
    Gossip.Leader leader = leaders.get(group);
    SortedSet<String> nodes = new TreeSet<>(roster.nodesOf(group));
    if (leader != null) {
      nodes.addAll(leader.state().members().keySet());
    }
    List<ClusterStatus.Replica> replicas = new ArrayList<>();
    for (String node : nodes) {
      long lag =
          leader == null
              ? 0
              : leader.state().lags().getOrDefault(node, leader.state().commitIndex());
      replicas.add(new ClusterStatus.Replica(node, role(node, group), lag));
    }
    Optional<Report.ReplicaState> state =
        leader == null ? replica(self, group) : Optional.of(leader.state());
    return new ClusterStatus.Group(
        group,
        leader == null ? "" : leader.node(),
        state.map(Report.ReplicaState::term).orElse(0L),
        Math.max(0, state.map(Report.ReplicaState::commitIndex).orElse(0L)),
        replicas);
  }

  private Optional<Report.ReplicaState> replica(String node, int group) {
    return Optional.ofNullable(reports.get(node)).map(report -> report.replicas().get(group));
  }

  private ClusterStatus.Role role(String node, int group) {
    Gossip.Leader leader = leaders.get(group);
    if (!reports.containsKey(node)) {
      return ClusterStatus.Role.DOWN;
    }
    if (leader != null && leader.node().equals(node)) {
      return ClusterStatus.Role.LEADER;
    }
    boolean votes =
        replica(node, group)
            .filter(Report.ReplicaState::filled)
            .filter(own -> (leader == null ? own : leader.state()).members().containsKey(node))
            .isPresent();
    return votes ? ClusterStatus.Role.FOLLOWER : ClusterStatus.Role.JOINING;
  }
}
