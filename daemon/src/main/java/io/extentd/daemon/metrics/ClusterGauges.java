package io.extentd.daemon.metrics;

import com.codahale.metrics.MetricRegistry;
import io.extentd.ClusterStatus;
import io.extentd.ClusterStatus.Group;
import io.extentd.ClusterStatus.Role;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** The gauges of a cluster, as one of its nodes sees it. */
public final class ClusterGauges {
  /** What their names start with in the registry. */
  public static final String PREFIX = "cluster.";

  private static final List<Role> OWN_ROLES = List.of(Role.LEADER, Role.FOLLOWER, Role.JOINING);

  private ClusterGauges() {}

  public static void register(Supplier<ClusterStatus> cluster, MetricRegistry registry) {
    BiConsumer<String, Function<ClusterStatus, Map<List<String>, Long>>> gauge =
        (name, series) ->
            registry.<Labelled>register(PREFIX + name, () -> series.apply(cluster.get()));
    gauge.accept("settled", status -> Map.of(List.of(), flag(status.settled())));
    gauge.accept("up", ClusterGauges::nodesUp);
    gauge.accept("role", ClusterGauges::roles);
    gauge.accept("led", status -> byGroup(status, group -> flag(!group.leader().isEmpty())));
    gauge.accept("term", status -> byGroup(status, Group::term));
    gauge.accept("commit", status -> byGroup(status, Group::commitIndex));
    gauge.accept("lag", ClusterGauges::lags);
  }

  private static long flag(boolean holds) {
    return holds ? 1 : 0;
  }

  private static Map<List<String>, Long> nodesUp(ClusterStatus status) {
    return status.nodes().stream()
        .collect(Collectors.toMap(node -> List.of(node.id()), node -> flag(node.up())));
  }

  private static Map<List<String>, Long> byGroup(
      ClusterStatus status, Function<Group, Long> figure) {
    return status.groups().stream()
        .collect(Collectors.toMap(group -> List.of("" + group.number()), figure));
  }

  private static Map<List<String>, Long> roles(ClusterStatus status) {
    Map<List<String>, Long> series = new HashMap<>();
    for (Group group : status.groups()) {
      for (ClusterStatus.Replica replica : group.replicas()) {
        if (replica.node().equals(status.node())) {
          for (Role role : OWN_ROLES) {
            series.put(
                List.of("" + group.number(), role.name().toLowerCase(Locale.ROOT)),
                flag(replica.role() == role));
          }
        }
      }
    }
    return series;
  }

  /** Only a leader knows the lags, so a group without one has none. */
  private static Map<List<String>, Long> lags(ClusterStatus status) {
    Map<List<String>, Long> series = new HashMap<>();
    for (Group group : status.groups()) {
      if (!group.leader().isEmpty()) {
        for (ClusterStatus.Replica replica : group.replicas()) {
          series.put(List.of("" + group.number(), replica.node()), replica.lagEntries());
        }
      }
    }
    return series;
  }
}
