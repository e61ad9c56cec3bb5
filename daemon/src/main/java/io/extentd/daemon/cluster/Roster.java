package io.extentd.daemon.cluster;

import io.extentd.daemon.config.ClusterSettings;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.FieldWriter;
import io.extentd.protocol.Fields;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Which nodes a cluster has, and where each group belongs. Group 0 decides each version, and the
 * nodes pass it on. Immutable.
 *
 * <pre>
 * | cluster | version | nodes (2) | each: id, address | groups (2) | each: three ids |
 * </pre>
 *
 * @param cluster a random number that tells this cluster from any other
 * @param placement each group's nodes, from group 0 on; the first is to lead it
 */
record Roster(
    long cluster, long version, SortedMap<String, String> nodes, List<List<String>> placement)
    implements Fields {
  /** The group that holds the roster, and no extent. */
  static final int OWN_GROUP = 0;

  /** Returns the first roster of a cluster with so many groups for extents. */
  static Roster first(long cluster, SortedMap<String, String> nodes, int groups) {
    List<List<String>> nowhere = Collections.nCopies(groups + 1, List.of());
    return new Roster(cluster, 1, nodes, Placement.balance(nowhere, nodes.keySet()));
  }

  /** Returns the next version, which has these nodes and moves few replicas. */
  Roster with(SortedMap<String, String> others) {
    return new Roster(cluster, version + 1, others, Placement.balance(placement, others.keySet()));
  }

  /** Returns how many groups hold extents. */
  int groups() {
    return placement.size() - 1;
  }

  List<String> nodesOf(int group) {
    return placement.get(group);
  }

  @Override
  public void write(FieldWriter out) {
    writeNodes(nodes, out.u64(cluster).u64(version));
    out.u16(groups());
    placement.forEach(ids -> ids.forEach(out::text));
  }

  static Roster read(FieldReader in) {
    long cluster = in.u64();
    long version = in.u64();
    SortedMap<String, String> nodes = readNodes(in);
    List<List<String>> placement = new ArrayList<>();
    for (int left = in.u16() + 1; left > 0; left--) {
      placement.add(Stream.generate(in::text).limit(ClusterSettings.REPLICAS).toList());
    }
    return new Roster(cluster, version, nodes, List.copyOf(placement));
  }

  static void writeNodes(Map<String, String> nodes, FieldWriter out) {
    out.u16(nodes.size());
    nodes.forEach((id, address) -> out.text(id).text(address));
  }

  static SortedMap<String, String> readNodes(FieldReader in) {
    SortedMap<String, String> nodes = new TreeMap<>();
    for (int left = in.u16(); left > 0; left--) {
      nodes.put(in.text(), in.text());
    }
    return Collections.unmodifiableSortedMap(nodes);
  }
}
