package io.extentd.daemon.cluster;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.config.ClusterSettings;
import io.extentd.protocol.FieldBytes;
import io.extentd.protocol.FieldReader;
import io.extentd.protocol.Fields;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What this node knows of the cluster: the roster, and each node's latest report, for which it asks
 * them all in turn. Nothing that is safe depends on it being fresh. Thread-safe.
 */
final class Gossip {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);

  /** A group's leader, by its own report. */
  record Leader(String node, long rosterVersion, Report.ReplicaState state) {
    /** Returns whether its group has just the members that a roster gives it. */
    boolean hasReached(Roster roster, int group) {
      return rosterVersion == roster.version()
          && state.steady()
          && state.members().keySet().equals(Set.copyOf(roster.nodesOf(group)));
    }
  }

  /**
   * @param problem why the node is down, or empty
   * @param sinceNanos when it went up or down
   */
  private record Known(@Nullable Report report, String problem, long sinceNanos) {}

  private final ClusterSettings settings;
  private final NodeFolder folder;
  private final Peers peers;
  private final Supplier<Report> own;
  private final Consumer<Throwable> fail;
  private final Map<String, Known> known = new ConcurrentHashMap<>();
  private final Set<String> asked = ConcurrentHashMap.newKeySet();
  private volatile @Nullable Roster roster;

  Gossip(
      ClusterSettings settings,
      NodeFolder folder,
      Peers peers,
      Supplier<Report> own,
      Consumer<Throwable> fail)
      throws IOException {
    this.settings = settings;
    this.folder = folder;
    this.peers = peers;
    this.own = own;
    this.fail = fail;
    roster = folder.recover().orElse(null);
    roster().ifPresent(this::checkAddress);
  }

  Optional<Roster> roster() {
    return Optional.ofNullable(roster);
  }

  private void checkAddress(Roster some) {
    String listed = some.nodes().get(settings.node);
    if (listed != null && !listed.equals(settings.address().toString())) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "the cluster knows node %s at %s, and not at %s; a node at a new address needs a new id and `extentd cluster replace`"
              .formatted(settings.node, listed, settings.address()));
    }
  }

  /** Takes another node's roster, if it is newer. */
  synchronized void learn(Roster other) {
    requireSameCluster(other.cluster());
    Roster mine = roster;
    if (mine != null && mine.version() >= other.version()) {
      return;
    }
    try {
      if (mine == null && folder.hasStore() && !Files.exists(folder.founding())) {
        throw new ExtentException(
            ErrorCode.INVALID_ARGUMENT,
            folder.data.root()
                + " holds a single daemon's store, which only a new cluster can take over; give this node an empty folder");
      }
      checkAddress(other);
      folder.save(other);
    } catch (IOException | ExtentException e) {
      fail.accept(e);
      throw new ExtentException(ErrorCode.UNAVAILABLE, "node " + settings.node + " is stopping", e);
    }
    roster = other;
    LOG.info(
        "the cluster's nodes are {}{}",
        other.nodes().keySet(),
        other.nodes().containsKey(settings.node) ? "" : ", without this one");
  }

  private void requireSameCluster(long cluster) {
    Roster mine = roster;
    if (mine != null && cluster != 0 && cluster != mine.cluster()) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT, "node " + settings.node + " belongs to another cluster");
    }
  }

  /** Answers {@link NodeCalls#REPORT}. */
  Fields answer(FieldReader request) {
    requireSameCluster(request.u64());
    long version = request.u64();
    Report report = own.get();
    Optional<Roster> newer = roster().filter(it -> it.version() > version);
    return out -> {
      report.write(out);
      out.flag(newer.isPresent());
      newer.ifPresent(it -> it.write(out));
    };
  }

  /** Returns the addresses of the roster's nodes, and of those that have yet to leave a group. */
  SortedMap<String, String> addresses() {
    SortedMap<String, String> all = new TreeMap<>();
    Roster mine = roster;
    if (mine == null) {
      settings.nodes.forEach((id, address) -> all.put(id, address.toString()));
      return all;
    }
    reports().forEach(report -> report.replicas().values().forEach(it -> all.putAll(it.members())));
    all.putAll(mine.nodes());
    return all;
  }

  /** Asks each node that has answered the last time, and completes once they have. */
  CompletableFuture<?> askAll() {
    SortedMap<String, String> nodes = addresses();
    nodes.remove(settings.node);
    known.keySet().retainAll(nodes.keySet());
    return CompletableFuture.allOf(
        nodes.entrySet().stream()
            .filter(node -> asked.add(node.getKey()))
            .map(
                node ->
                    ask(node.getKey(), node.getValue())
                        .handle((report, failure) -> asked.remove(node.getKey())))
            .toArray(CompletableFuture<?>[]::new));
  }

  /** Returns a report that a node makes after this call. */
  CompletableFuture<Report> ask(String node, String address) {
    long cluster = roster().map(Roster::cluster).orElse(0L);
    long version = roster().map(Roster::version).orElse(0L);
    return peers
        .call(
            node,
            address,
            NodeCalls.REPORT,
            out -> out.u64(cluster).u64(version),
            settings.electionTimeout.multipliedBy(2))
        .thenApply(
            answer -> {
              FieldReader in = FieldBytes.reader(answer);
              Report report = Report.read(in);
              if (in.flag()) {
                learn(Roster.read(in));
              }
              return report;
            })
        .whenComplete((report, failure) -> note(node, report, failure));
  }

  private void note(String node, @Nullable Report report, @Nullable Throwable failure) {
    String problem = failure == null ? "" : Problems.describe(failure);
    known.compute(
        node,
        (id, before) -> {
          boolean changed = before == null || before.problem.isEmpty() != problem.isEmpty();
          if (changed && problem.isEmpty()) {
            LOG.info("node {} is up", node);
          } else if (changed) {
            LOG.warn("Node {} is down: {}", node, problem);
          }
          return new Known(
              report == null && before != null ? before.report : report,
              problem,
              before == null || changed ? System.nanoTime() : before.sinceNanos);
        });
  }

  /** Returns a node's latest report, if it is up. */
  Optional<Report> report(String node) {
    return node.equals(settings.node)
        ? Optional.of(own.get())
        : Optional.ofNullable(known.get(node))
            .filter(it -> it.problem.isEmpty())
            .map(Known::report);
  }

  /** Returns whether another node is up, and its disk is down to the reserve. */
  boolean isCramped(String node) {
    return !node.equals(settings.node) && report(node).filter(Report::cramped).isPresent();
  }

  boolean isUp(String node) {
    return isUpFor(node, Duration.ZERO);
  }

  boolean isUpFor(String node, Duration time) {
    Known latest = known.get(node);
    return node.equals(settings.node)
        || (latest != null
            && latest.problem.isEmpty()
            && System.nanoTime() - latest.sinceNanos >= time.toNanos());
  }

  /** Returns where another node last said that clients reach it, or empty. */
  String clientAddress(String node) {
    return Optional.ofNullable(known.get(node))
        .map(Known::report)
        .map(Report::clientAddress)
        .orElse("");
  }

  private Stream<Report> reports() {
    return Stream.concat(Stream.of(settings.node), known.keySet().stream())
        .flatMap(node -> report(node).stream());
  }

  /** Returns the leader with the latest term, for each group that has one on a node that is up. */
  Map<Integer, Leader> leaders() {
    Map<Integer, Leader> leaders = new HashMap<>();
    reports()
        .forEach(
            report ->
                report
                    .replicas()
                    .forEach(
                        (group, state) -> {
                          if (state.leading()) {
                            leaders.merge(
                                group,
                                new Leader(report.node(), report.rosterVersion(), state),
                                (one, other) ->
                                    one.state.term() >= other.state.term() ? one : other);
                          }
                        }));
    return leaders;
  }
}
