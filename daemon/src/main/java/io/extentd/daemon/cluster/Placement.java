package io.extentd.daemon.cluster;

import io.extentd.daemon.config.ClusterSettings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Spreads replicas and leaders evenly over nodes, and moves few of those that are placed. */
final class Placement {
  private final List<List<String>> groups = new ArrayList<>();
  private final SortedSet<String> nodes;
  private final Map<String, Integer> replicas = new HashMap<>();

  private Placement(List<List<String>> before, Set<String> nodes) {
    this.nodes = new TreeSet<>(nodes);
    for (List<String> group : before) {
      groups.add(new ArrayList<>(group.stream().filter(nodes::contains).toList()));
    }
    nodes.forEach(node -> replicas.put(node, 0));
    loaded().forEach(group -> group.forEach(node -> replicas.merge(node, 1, Integer::sum)));
  }

  /** Returns each group's nodes, its leader first. There must be at least three nodes. */
  static List<List<String>> balance(List<List<String>> before, Set<String> nodes) {
    Placement placement = new Placement(before, nodes);
    placement.fill();
    placement.levelReplicas();
    placement.levelLeaders();
    return placement.groups.stream().map(List::copyOf).toList();
  }

  /** The roster's own group is next to idle, and so does not count. */
  private List<List<String>> loaded() {
    return groups.subList(1, groups.size());
  }

  private int replicasOn(String node) {
    return replicas.getOrDefault(node, 0);
  }

  private void fill() {
    for (int number = groups.size() - 1; number >= 0; number--) {
      List<String> group = groups.get(number);
      while (group.size() < ClusterSettings.REPLICAS) {
        String node =
            nodes.stream()
                .filter(candidate -> !group.contains(candidate))
                .min(Comparator.comparingInt(this::replicasOn))
                .orElseThrow();
        group.add(node);
        replicas.merge(node, number == Roster.OWN_GROUP ? 0 : 1, Integer::sum);
      }
    }
  }

  private void levelReplicas() {
    while (true) {
      String most = Collections.max(nodes, Comparator.comparingInt(this::replicasOn));
      String least = Collections.min(nodes, Comparator.comparingInt(this::replicasOn));
      if (replicasOn(most) - replicasOn(least) <= 1) {
        return;
      }
      // A follower's place is taken if there is one, since moving a leader pauses its clients.
      List<String> group =
          loaded().stream()
              .filter(it -> it.contains(most) && !it.contains(least))
              .max(Comparator.comparingInt(it -> it.indexOf(most)))
              .orElseThrow();
      group.set(group.indexOf(most), least);
      replicas.merge(most, -1, Integer::sum);
      replicas.merge(least, 1, Integer::sum);
    }
  }

  private void levelLeaders() {
    boolean moved = true;
    while (moved) {
      Map<String, Long> leads =
          loaded().stream().collect(Collectors.groupingBy(it -> it.get(0), Collectors.counting()));
      moved =
          leads.entrySet().stream()
              .sorted(Map.Entry.comparingByKey())
              .anyMatch(it -> shed(it.getKey(), it.getValue() - 2, leads, new HashSet<>()));
    }
  }

  /** Passes one of a node's leads on, from group to group, to a node that has at most so many. */
  private boolean shed(String node, long most, Map<String, Long> leads, Set<String> tried) {
    if (!tried.add(node)) {
      return false;
    }
    List<List<String>> led = loaded().stream().filter(it -> it.get(0).equals(node)).toList();
    for (boolean directly : new boolean[] {true, false}) {
      for (List<String> group : led) {
        for (int i = 1; i < group.size(); i++) {
          String heir = group.get(i);
          if (directly ? leads.getOrDefault(heir, 0L) <= most : shed(heir, most, leads, tried)) {
            Collections.swap(group, 0, i);
            return true;
          }
        }
      }
    }
    return false;
  }
}
