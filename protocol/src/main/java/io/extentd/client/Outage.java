package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.net.InetSocketAddress;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Why a link has no connection: how the latest attempt at each server ended. It words the errors of
 * the requests that wait in vain. For the event loop only.
 */
final class Outage {
  private static final int MAX_QUOTED_NODES = 3;

  private final Nodes nodes;
  private final int group;
  private final long requestMillis;
  private final Map<InetSocketAddress, ExtentException> problems = new LinkedHashMap<>();
  private String lastProblem = "no server has answered yet";

  Outage(Nodes nodes, int group, ClientOptions options) {
    this.nodes = nodes;
    this.group = group;
    this.requestMillis = options.requestTimeout().toMillis();
  }

  /** Returns whether a node that gives this reason is up, but does not lead the group. */
  static boolean isLeaderless(ExtentException reason) {
    return reason.code() == ErrorCode.NOT_LEADER || reason.code() == ErrorCode.NO_QUORUM;
  }

  void begin(ExtentException loss) {
    lastProblem = loss.detail();
  }

  void note(InetSocketAddress server, ExtentException problem) {
    // Hints can name any number of servers.
    if (problems.size() > nodes.all().size() + Nodes.MAX_LEARNT) {
      problems.keySet().retainAll(nodes.all());
    }
    problems.put(server, problem);
    lastProblem = problem.detail();
  }

  void end() {
    problems.clear();
  }

  boolean hasTried(InetSocketAddress server) {
    return problems.containsKey(server);
  }

  boolean hasTriedAll() {
    return !problems.isEmpty() && problems.keySet().containsAll(nodes.all());
  }

  /** Returns whether every server has answered {@code UNAUTHENTICATED}. */
  boolean isRefusal() {
    return hasTriedAll()
        && problems.values().stream().allMatch(it -> it.code() == ErrorCode.UNAUTHENTICATED);
  }

  /** Returns the error for a client's first connection, once the last server has failed too. */
  ExtentException unreachable(ExtentException last) {
    if (last.code() != ErrorCode.UNAVAILABLE) {
      return last;
    }
    String all =
        problems.values().stream().map(ExtentException::detail).collect(Collectors.joining("; "));
    return new ExtentException(
        ErrorCode.UNAVAILABLE,
        "cannot reach a daemon (%s); start one with `extentd serve`, or check the address"
            .formatted(all),
        last);
  }

  /** Returns the error for a request that ran out of time, and was never sent. */
  ExtentException unsent() {
    if (isRefusal()) {
      return new ExtentException(ErrorCode.UNAUTHENTICATED, lastProblem);
    }
    return lacksLeader()
        ? new ExtentException(
            ErrorCode.NO_QUORUM,
            "no leader of group %d could be reached for %d ms (%s)"
                .formatted(group, requestMillis, words()))
        : new ExtentException(
            ErrorCode.UNAVAILABLE,
            "no daemon could be reached for %d ms (%s); check that it runs"
                .formatted(requestMillis, words()));
  }

  /** Returns the error for a request that was sent, and ran out of time. */
  ExtentException unanswered(boolean connected) {
    String problem = "no answer came in " + requestMillis + " ms";
    if (isRefusal()) {
      problem = lastProblem;
    } else if (lacksLeader()) {
      problem += ", and group %d has NO_QUORUM (%s)".formatted(group, words());
    } else if (!connected) {
      problem += " (" + words() + ")";
    }
    return new ExtentException(
        ErrorCode.TIMEOUT, problem + "; a change may or may not have been made");
  }

  private boolean lacksLeader() {
    return problems.values().stream().anyMatch(Outage::isLeaderless);
  }

  private String words() {
    if (!nodes.areCluster() || problems.isEmpty()) {
      return lastProblem;
    }
    return problems.entrySet().stream()
        .sorted(Comparator.comparing(problem -> rank(problem.getValue())))
        .limit(MAX_QUOTED_NODES)
        .map(problem -> quote(ServerList.describe(problem.getKey()) + ": ", problem.getValue()))
        .collect(Collectors.joining("; "));
  }

  private static int rank(ExtentException problem) {
    return switch (problem.code()) {
      case NO_QUORUM -> 0;
      case NOT_LEADER -> 2;
      case UNAVAILABLE -> 3;
      default -> 1;
    };
  }

  private static String quote(String server, ExtentException problem) {
    return problem.detail().startsWith(server) ? problem.detail() : server + problem.detail();
  }
}
