package io.extentd.daemon.cluster;

import io.extentd.protocol.FieldReader;
import io.extentd.protocol.FieldWriter;
import io.extentd.protocol.Fields;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;

/**
 * What a node says of itself when another asks. Immutable.
 *
 * @param clientAddress empty until it listens for clients
 * @param rosterVersion 0 until it knows a cluster
 * @param plan the cluster that it would found: its settings, as text
 * @param hasStore whether its folder has a single daemon's store, for a new cluster to take over
 * @param cramped whether its disk is down to the reserve
 * @param replicas by group
 */
record Report(
    String node,
    String clientAddress,
    long rosterVersion,
    String plan,
    boolean hasStore,
    boolean cramped,
    Map<Integer, ReplicaState> replicas)
    implements Fields {

  /**
   * One replica, as its node sees it.
   *
   * @param leading whether it serves the group
   * @param filled whether it has a store, and is not fetching another
   * @param steady whether it leads, and no change of the members is under way
   * @param members the voters and their addresses
   * @param lags for a leader, how many entries each member's log is behind
   */
  record ReplicaState(
      boolean leading,
      boolean filled,
      boolean steady,
      long term,
      long commitIndex,
      SortedMap<String, String> members,
      Map<String, Long> lags)
      implements Fields {
    private static final int NEAR_ENTRIES = 64;

    /** Returns whether a leader's member is no further behind than a busy one is. */
    boolean isNear(String member) {
      return lags.getOrDefault(member, Long.MAX_VALUE) <= NEAR_ENTRIES;
    }

    @Override
    public void write(FieldWriter out) {
      out.flag(leading).flag(filled).flag(steady).u64(term).u64(commitIndex);
      Roster.writeNodes(members, out);
      out.u16(lags.size());
      lags.forEach((member, lag) -> out.text(member).u64(lag));
    }

    static ReplicaState read(FieldReader in) {
      return new ReplicaState(
          in.flag(), in.flag(), in.flag(), in.u64(), in.u64(), Roster.readNodes(in), readLags(in));
    }

    private static Map<String, Long> readLags(FieldReader in) {
      Map<String, Long> lags = new HashMap<>();
      for (int left = in.u16(); left > 0; left--) {
        lags.put(in.text(), in.u64());
      }
      return lags;
    }
  }

  @Override
  public void write(FieldWriter out) {
    out.text(node).text(clientAddress).u64(rosterVersion).text(plan).flag(hasStore).flag(cramped);
    out.u16(replicas.size());
    replicas.forEach((group, replica) -> out.u16(group).section(replica));
  }

  static Report read(FieldReader in) {
    return new Report(
        in.text(), in.text(), in.u64(), in.text(), in.flag(), in.flag(), readReplicas(in));
  }

  private static Map<Integer, ReplicaState> readReplicas(FieldReader in) {
    Map<Integer, ReplicaState> replicas = new HashMap<>();
    for (int left = in.u16(); left > 0; left--) {
      replicas.put(in.u16(), ReplicaState.read(in.section()));
    }
    return replicas;
  }
}
