package io.extentd.daemon.cluster;

import io.extentd.backup.Copy;
import io.extentd.daemon.config.ClusterSettings;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.SnapshotReader;
import io.extentd.format.Groups;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Founds a cluster, once every node of the list is up and none knows of one. A node that has lost
 * its disk thus never founds a second. The founder is the node with a single daemon's store, or
 * else the first. It makes each group with itself as the only member, and the {@link Steward}s then
 * spread them as they would after any change. Not thread-safe.
 */
final class Founding {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);

  private final ClusterSettings settings;
  private final NodeFolder folder;
  private final Gossip gossip;
  private final Replicas replicas;
  private final Function<Path, StoreManager> opener;
  private @Nullable Roster begun;
  private volatile String obstacle = "the nodes have not met yet";

  Founding(
      ClusterSettings settings,
      NodeFolder folder,
      Gossip gossip,
      Replicas replicas,
      Function<Path, StoreManager> opener) {
    this.settings = settings;
    this.folder = folder;
    this.gossip = gossip;
    this.replicas = replicas;
    this.opener = opener;
  }

  /** Returns what all founders must agree on. */
  static String plan(ClusterSettings settings) {
    return settings.groups
        + " groups, and list "
        + Integer.toHexString(settings.nodes.toString().hashCode());
  }

  /** Deletes a single daemon's store that has no extents: a package makes one on each machine. */
  void discardEmptyStore() throws IOException {
    if (gossip.roster().isEmpty() && folder.hasStore() && isStoreEmpty()) {
      folder.discardStore();
    }
  }

  private boolean isStoreEmpty() {
    try (StoreManager store = opener.apply(folder.data.root())) {
      return store.list(null, 1).isEmpty();
    }
  }

  /** Returns why there is no cluster yet. For any thread. */
  String obstacle() {
    return obstacle;
  }

  /** Takes the next step, on a node that has no roster. */
  void step() throws IOException {
    if (begun == null) {
      String found = findObstacle();
      if (!found.isEmpty() && !found.equals(obstacle)) {
        LOG.info("there is no cluster yet: {}", found);
      }
      obstacle = found.isEmpty() ? "this node is founding it" : found;
      if (found.isEmpty()) {
        begun = begin();
      }
    } else if (replicas.all().stream().allMatch(GroupMachine::isLeading)) {
      // Each group's log now says who its member is, so a restart can go on from here.
      gossip.learn(begun);
      folder.finishFounding();
    }
  }

  private String findObstacle() {
    List<Report> reports = new ArrayList<>();
    for (String node : settings.nodes.keySet()) {
      Report report = gossip.report(node).orElse(null);
      if (report == null) {
        return "node " + node + " is not up";
      }
      if (report.rosterVersion() > 0 || !report.plan().equals(plan(settings))) {
        return "node " + node + " has another --cluster or cluster.groups";
      }
      reports.add(report);
    }
    List<String> stores = reports.stream().filter(Report::hasStore).map(Report::node).toList();
    String founder = stores.isEmpty() ? settings.nodes.firstKey() : stores.get(0);
    if (reports.size() < ClusterSettings.REPLICAS) {
      return "it needs at least three nodes";
    }
    if (stores.size() > 1) {
      return "nodes " + stores + " each hold a single daemon's store, and only one may";
    }
    return founder.equals(settings.node) ? "" : "node " + founder + " is founding it";
  }

  private Roster begin() throws IOException {
    SortedMap<String, String> nodes = gossip.addresses();
    Roster roster = Roster.first(new SecureRandom().nextLong() | 1, nodes, settings.groups);
    boolean imports = folder.hasStore();
    LOG.info(
        "founding a cluster of {}{}", nodes.keySet(), imports ? " with this node's store" : "");
    folder.disk.createDirectories(folder.founding());
    try (StoreManager source = opener.apply(imports ? folder.data.root() : folder.founding());
        StoreManager empty = opener.apply(folder.founding().resolve("roster"))) {
      for (int group = 0; group <= roster.groups(); group++) {
        copyShare(group == Roster.OWN_GROUP ? empty : source, roster, group);
      }
    }
    for (int group = 0; group <= roster.groups(); group++) {
      replicas.add(
          GroupIds.of(roster.cluster(), group),
          Map.of(settings.node, settings.address().toString()));
    }
    return roster;
  }

  private void copyShare(StoreManager source, Roster roster, int group) throws IOException {
    Path replica = folder.replica(GroupIds.of(roster.cluster(), group).getUuid());
    folder.disk.createDirectories(replica);
    Copy.make(
        ReplicaStore.storeIn(replica),
        () ->
            new SnapshotReader(source.share(group, id -> Groups.of(id, roster.groups()) == group)),
        (copied, total) -> {});
  }
}
