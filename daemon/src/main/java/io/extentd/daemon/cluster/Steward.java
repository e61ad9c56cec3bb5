package io.extentd.daemon.cluster;

import io.extentd.daemon.config.ClusterSettings;
import io.extentd.protocol.Fields;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings the members of a group that this node leads to what the roster wants, a step at a time.
 *
 * <pre>
 * found                                                  so
 * a member that has lost its replica, or is stuck        take it out; it then joins afresh
 * a wanted node that is up, and no member                have it make a replica, and add it
 * all wanted nodes are members, and others too           take those out, but this node last
 * another node is to lead, and is well and up to date    hand over
 * </pre>
 *
 * <p>A node that has lost its disk has forgotten what it acknowledged, so it must not vote until it
 * has caught up. That is why it leaves and joins, rather than being filled in place. Only the
 * node's own thread uses it.
 */
final class Steward {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final int NUDGE_TIMEOUTS = 5;
  private static final int STUCK_TIMEOUTS = 15;
  private static final int MAX_PAUSE_TIMEOUTS = 32;

  /** A member's last entry, and since when it has had just that one while there are more. */
  private record Progress(long commitIndex, long sinceNanos) {}

  private final GroupMachine machine;
  private final ClusterSettings settings;
  private final Gossip gossip;
  private final Replicas replicas;
  private final Peers peers;
  private final Map<String, Progress> lagging = new HashMap<>();
  private CompletableFuture<?> underWay = CompletableFuture.completedFuture(null);
  private CompletableFuture<?> nudge = CompletableFuture.completedFuture(null);
  private long waitingNanos;
  private volatile int pauseTimeouts;
  private volatile long notBeforeNanos = System.nanoTime();

  Steward(
      GroupMachine machine,
      ClusterSettings settings,
      Gossip gossip,
      Replicas replicas,
      Peers peers) {
    this.machine = machine;
    this.settings = settings;
    this.gossip = gossip;
    this.replicas = replicas;
    this.peers = peers;
  }

  void step(Roster roster, Report.ReplicaState state) {
    nudgeIfSlow();
    if (!state.steady() || !underWay.isDone() || System.nanoTime() - notBeforeNanos < 0) {
      lagging.clear();
      return;
    }
    dropAilingMember(state)
        .or(() -> addWanted(roster, state))
        .or(() -> dropUnwanted(roster, state))
        .or(() -> handOver(roster, state))
        .ifPresent(change -> underWay = change.whenComplete((done, failure) -> ended(failure)));
  }

  /**
   * A new member must acknowledge an entry, and in an idle group that answer may have been lost.
   */
  private void nudgeIfSlow() {
    long now = System.nanoTime();
    if (underWay.isDone() || !nudge.isDone()) {
      waitingNanos = now;
    } else if (now - waitingNanos > NUDGE_TIMEOUTS * settings.electionTimeout.toNanos()) {
      nudge = machine.commitEmptyRound();
      waitingNanos = now;
    }
  }

  private void ended(@Nullable Throwable failure) {
    // A hand-over that fails has held up the group's clients, so it must not be tried often.
    pauseTimeouts = failure == null ? 0 : Math.min(2 * pauseTimeouts + 1, MAX_PAUSE_TIMEOUTS);
    notBeforeNanos = System.nanoTime() + pauseTimeouts * settings.electionTimeout.toNanos();
    if (failure != null) {
      LOG.info(
          "a change of group {} failed, and is tried again: {}",
          machine.group,
          Problems.describe(failure));
    }
  }

  private Optional<CompletableFuture<?>> dropAilingMember(Report.ReplicaState state) {
    for (Map.Entry<String, String> member : state.members().entrySet()) {
      String node = member.getKey();
      SortedMap<String, String> rest = new TreeMap<>(state.members());
      rest.remove(node);
      Report report = node.equals(settings.node) ? null : gossip.report(node).orElse(null);
      // The rest must be able to go on without it, or the change itself would stop the group.
      if (report == null || rest.size() < 2 || !hasMajority(rest.keySet())) {
        lagging.remove(node);
      } else if (!report.replicas().containsKey(machine.group)) {
        // That report may be from before the node made its replica.
        return Optional.of(
            gossip
                .ask(node, member.getValue())
                .thenCompose(
                    fresh ->
                        fresh.replicas().containsKey(machine.group)
                            ? CompletableFuture.completedFuture(null)
                            : setMembers(rest, "node " + node + " has lost its replica")));
      } else if (isStuck(node, report.replicas().get(machine.group), state)) {
        return Optional.of(setMembers(rest, "node " + node + " does not catch up"));
      }
    }
    return Optional.empty();
  }

  private boolean hasMajority(Set<String> members) {
    return members.stream().filter(this::isWell).count() > members.size() / 2;
  }

  private Optional<Report.ReplicaState> replicaOn(String node) {
    return gossip.report(node).map(report -> report.replicas().get(machine.group));
  }

  private boolean isWell(String node) {
    return replicaOn(node).filter(Report.ReplicaState::filled).isPresent();
  }

  /** A leader never forgets what a follower acknowledged, which one with a cut log may lack. */
  private boolean isStuck(String node, Report.ReplicaState follower, Report.ReplicaState leader) {
    if (!follower.filled() || follower.commitIndex() >= leader.commitIndex()) {
      lagging.remove(node);
      return false;
    }
    Progress now = new Progress(follower.commitIndex(), System.nanoTime());
    Progress first =
        lagging.merge(
            node,
            now,
            (before, latest) -> before.commitIndex == latest.commitIndex ? before : latest);
    return now.sinceNanos - first.sinceNanos > STUCK_TIMEOUTS * settings.electionTimeout.toNanos();
  }

  private Optional<CompletableFuture<?>> addWanted(Roster roster, Report.ReplicaState state) {
    SortedMap<String, String> members = new TreeMap<>(state.members());
    List<CompletableFuture<?>> hosted = new ArrayList<>();
    for (String node : roster.nodesOf(machine.group)) {
      if (!members.containsKey(node) && gossip.isUp(node)) {
        String address = Objects.requireNonNull(roster.nodes().get(node));
        members.put(node, address);
        Fields request = out -> roster.write(out.u16(machine.group));
        hosted.add(
            peers.call(
                node, address, NodeCalls.HOST, request, settings.electionTimeout.multipliedBy(10)));
      }
    }
    return hosted.isEmpty()
        ? Optional.empty()
        : Optional.of(
            CompletableFuture.allOf(hosted.toArray(CompletableFuture<?>[]::new))
                .thenCompose(ready -> setMembers(members, "the roster wants them")));
  }

  private Optional<CompletableFuture<?>> dropUnwanted(Roster roster, Report.ReplicaState state) {
    List<String> wanted = roster.nodesOf(machine.group);
    SortedMap<String, String> members = new TreeMap<>(state.members());
    members.keySet().retainAll(wanted);
    boolean ready =
        members.size() == wanted.size()
            && members.size() < state.members().size()
            && members.containsKey(settings.node)
            && hasMajority(members.keySet());
    return ready
        ? Optional.of(setMembers(members, "the roster wants no others"))
        : Optional.empty();
  }

  private Optional<CompletableFuture<?>> handOver(Roster roster, Report.ReplicaState state) {
    List<String> wanted = roster.nodesOf(machine.group);
    // A leader that is to leave takes any heir; otherwise only the one that is to lead will do.
    return wanted.stream()
        .limit(wanted.contains(settings.node) ? 1 : wanted.size())
        .filter(node -> !node.equals(settings.node) && isFitToLead(node, state))
        .filter(
            node ->
                state.term() == 1 || gossip.isUpFor(node, settings.electionTimeout.multipliedBy(3)))
        .findFirst()
        .map(heir -> replicas.handOver(machine, heir));
  }

  private boolean isFitToLead(String node, Report.ReplicaState state) {
    return state.members().containsKey(node)
        && isWell(node)
        && isInTerm(node, state.term())
        && state.isNear(node);
  }

  /** A node that has just been paused still seems well, but has not heard of its successor. */
  private boolean isInTerm(String node, long term) {
    return replicaOn(node).filter(replica -> replica.term() == term).isPresent();
  }

  /** Hands the group to any member that is fit, since this node is stopping. */
  CompletableFuture<?> resign() {
    Report.ReplicaState state = machine.leadership.state();
    return state.members().keySet().stream()
        .filter(node -> state.steady() && !node.equals(settings.node) && isFitToLead(node, state))
        .findFirst()
        .<CompletableFuture<?>>map(heir -> replicas.handOver(machine, heir))
        .orElse(CompletableFuture.completedFuture(null));
  }

  private CompletableFuture<@Nullable Void> setMembers(
      SortedMap<String, String> members, String reason) {
    LOG.info("changing the members of group {} to {}: {}", machine.group, members.keySet(), reason);
    return replicas.setMembers(machine, members).thenAccept(done -> {});
  }
}
