package io.extentd;

import java.util.List;

/**
 * A cluster's nodes and groups, as one node sees them. Immutable.
 *
 * @param node the id of the node that answered
 * @param settled whether every group has a leader and exactly the replicas that it is to have
 * @param groups the groups that hold extents, from 1 up, and group 0, which holds the roster
 */
public record ClusterStatus(String node, boolean settled, List<Node> nodes, List<Group> groups) {
  public ClusterStatus {
    nodes = List.copyOf(nodes);
    groups = List.copyOf(groups);
  }

  /**
   * A member of the cluster.
   *
   * @param address where the other nodes reach it
   * @param clientAddress where clients reach it, or empty if that is not known
   * @param leaving whether it has been removed, and still has replicas to hand over
   */
  public record Node(
      String id, String address, String clientAddress, boolean up, boolean leaving) {}

  /**
   * A Raft group.
   *
   * @param leader the id of the node that leads it, or empty if none does
   */
  public record Group(
      int number, String leader, long term, long commitIndex, List<Replica> replicas) {
    public Group {
      replicas = List.copyOf(replicas);
    }
  }

  /**
   * One node's copy of a group.
   *
   * @param lagEntries how many entries of the log it is behind the leader
   */
  public record Replica(String node, Role role, long lagEntries) {}

  /** What a replica does in its group. */
  public enum Role {
    LEADER,
    FOLLOWER,
    /** It is catching up, and has no vote yet. */
    JOINING,
    /** Its node does not answer. */
    DOWN
  }
}
