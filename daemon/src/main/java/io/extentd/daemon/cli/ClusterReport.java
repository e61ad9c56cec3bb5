package io.extentd.daemon.cli;

import io.extentd.ClusterStatus;
import io.extentd.ClusterStatus.Group;
import io.extentd.ClusterStatus.Node;
import io.extentd.ClusterStatus.Replica;
import io.extentd.ClusterStatus.Role;
import io.extentd.daemon.text.ClusterJson;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Puts a cluster's status into tables, or into one JSON object. */
final class ClusterReport {
  private ClusterReport() {}

  static void print(ClusterStatus status, Report report) throws IOException {
    List<List<String>> nodes = new ArrayList<>();
    nodes.add(List.of("NODE", "STATE", "LEADS", "REPLICAS", "ADDRESS", "CLIENTS"));
    status.nodes().forEach(node -> nodes.add(row(node, status)));
    table(nodes, report);

    List<List<String>> groups = new ArrayList<>();
    groups.add(List.of("GROUP", "LEADER", "TERM", "COMMITTED", "OTHER REPLICAS"));
    status.groups().forEach(group -> groups.add(row(group)));
    table(groups, report);

    String verdict =
        status.settled() ? "settled" + absences(status) : "waiting for " + obstacle(status);
    report.line(
        "as node " + status.node() + " sees it: " + verdict,
        fields -> ClusterJson.write(status, fields));
  }

  // Nothing moves for a node that is down, so "settled" alone would pass for healthy.
  private static String absences(ClusterStatus status) {
    List<String> down = status.nodes().stream().filter(it -> !it.up()).map(Node::id).toList();
    return down.isEmpty() ? "" : ", but with " + String.join(", ", down) + " down";
  }

  /** Names the foremost thing that keeps a cluster from being settled. */
  static String obstacle(ClusterStatus status) {
    if (status.groups().isEmpty()) {
      return "the cluster to be founded, or this node to be added";
    }
    for (Group group : status.groups()) {
      if (group.leader().isEmpty()) {
        return "a leader of group " + group.number();
      }
    }
    for (Node node : status.nodes()) {
      if (!node.up() && !node.leaving()) {
        return "node " + node.id() + ", which is down";
      }
    }
    for (Group group : status.groups()) {
      for (Replica replica : group.replicas()) {
        if (replica.role() == Role.JOINING) {
          return "node %s to catch up with group %d (lag %d)"
              .formatted(replica.node(), group.number(), replica.lagEntries());
        }
      }
    }
    return "replicas to move";
  }

  private static List<String> row(Node node, ClusterStatus status) {
    long leads = status.groups().stream().filter(it -> it.leader().equals(node.id())).count();
    long replicas =
        status.groups().stream()
            .flatMap(group -> group.replicas().stream())
            .filter(replica -> replica.node().equals(node.id()))
            .count();
    return List.of(
        node.id(),
        (node.up() ? "up" : "down") + (node.leaving() ? ", leaving" : ""),
        Long.toString(leads),
        Long.toString(replicas),
        orDash(node.address()),
        orDash(node.clientAddress()));
  }

  private static List<String> row(Group group) {
    String others =
        group.replicas().stream()
            .filter(replica -> replica.role() != Role.LEADER)
            .map(replica -> describe(replica, group))
            .collect(Collectors.joining(", "));
    return List.of(
        group.number() == 0 ? "0 (roster)" : Integer.toString(group.number()),
        orDash(group.leader()),
        Long.toString(group.term()),
        Long.toString(group.commitIndex()),
        orDash(others));
  }

  private static String describe(Replica replica, Group group) {
    String lag = group.leader().isEmpty() ? "" : " (lag " + replica.lagEntries() + ")";
    return replica.node() + " " + role(replica) + lag;
  }

  private static String role(Replica replica) {
    return replica.role().name().toLowerCase(Locale.ROOT);
  }

  private static String orDash(String text) {
    return text.isEmpty() ? "-" : text;
  }

  private static void table(List<List<String>> rows, Report report) throws IOException {
    int[] widths = new int[rows.get(0).size()];
    for (List<String> row : rows) {
      for (int column = 0; column < widths.length; column++) {
        widths[column] = Math.max(widths[column], row.get(column).length());
      }
    }
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int column = 0; column < widths.length; column++) {
        String cell = row.get(column);
        line.append(cell).append(" ".repeat(widths[column] - cell.length() + 2));
      }
      report.text(line.toString().stripTrailing());
    }
    report.text("");
  }
}
