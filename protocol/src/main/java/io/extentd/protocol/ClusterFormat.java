package io.extentd.protocol;

import io.extentd.ClusterStatus;
import io.extentd.ClusterStatus.Group;
import io.extentd.ClusterStatus.Node;
import io.extentd.ClusterStatus.Replica;
import io.extentd.ClusterStatus.Role;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * The answer to {@code CLUSTER}. A list is a count (2), and a section for each entry.
 *
 * <pre>
 * status   | node: text | settled (1) | list of nodes | list of groups |
 * node     | id: text | address: text | client address: text | up (1) | leaving (1) |
 * group    | number (2) | leader: text | term (8) | commit index (8) | list of replicas |
 * replica  | node: text | role (1) | lag in entries (8) |
 * </pre>
 */
final class ClusterFormat {
  private static final List<Role> ROLES =
      List.of(Role.LEADER, Role.FOLLOWER, Role.JOINING, Role.DOWN);

  private ClusterFormat() {}

  static void write(ClusterStatus status, FieldWriter out) {
    out.text(status.node()).flag(status.settled());
    writeList(status.nodes(), out, ClusterFormat::writeNode);
    writeList(status.groups(), out, ClusterFormat::writeGroup);
  }

  static ClusterStatus read(FieldReader in) {
    return new ClusterStatus(
        in.text(),
        in.flag(),
        readList(in, ClusterFormat::readNode),
        readList(in, ClusterFormat::readGroup));
  }

  private static void writeNode(Node node, FieldWriter out) {
    out.text(node.id()).text(node.address()).text(node.clientAddress());
    out.flag(node.up()).flag(node.leaving());
  }

  private static Node readNode(FieldReader in) {
    return new Node(in.text(), in.text(), in.text(), in.flag(), in.flag());
  }

  private static void writeGroup(Group group, FieldWriter out) {
    out.u16(group.number()).text(group.leader()).u64(group.term()).u64(group.commitIndex());
    writeList(group.replicas(), out, ClusterFormat::writeReplica);
  }

  private static Group readGroup(FieldReader in) {
    return new Group(
        in.u16(), in.text(), in.u64(), in.u64(), readList(in, ClusterFormat::readReplica));
  }

  private static void writeReplica(Replica replica, FieldWriter out) {
    out.text(replica.node()).u8(ROLES.indexOf(replica.role())).u64(replica.lagEntries());
  }

  private static Replica readReplica(FieldReader in) {
    String node = in.text();
    int role = in.u8();
    if (role >= ROLES.size()) {
      throw FieldReader.malformed("a replica has the unknown role " + role);
    }
    return new Replica(node, ROLES.get(role), in.u64());
  }

  private static <T> void writeList(
      List<T> entries, FieldWriter out, BiConsumer<T, FieldWriter> write) {
    out.u16(entries.size());
    entries.forEach(entry -> out.section(section -> write.accept(entry, section)));
  }

  private static <T> List<T> readList(FieldReader in, Function<FieldReader, T> read) {
    List<T> entries = new ArrayList<>();
    for (int left = in.u16(); left > 0; left--) {
      entries.add(read.apply(in.section()));
    }
    return entries;
  }
}
