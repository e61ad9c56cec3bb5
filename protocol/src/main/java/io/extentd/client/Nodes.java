package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.protocol.Answers.Welcome;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * What a client's links know of the other side: whether it is a cluster, and its addresses. For the
 * event loop only.
 */
final class Nodes {
  static final int MAX_LEARNT = 256;

  // A node that has just started may know only some of the others, so a few outlast its word.
  private static final int MAX_UNLISTED = 4;
  private static final int UNKNOWN = -1;

  private final List<InetSocketAddress> seeds;
  private List<InetSocketAddress> learnt = List.of();
  private List<InetSocketAddress> all;
  private InetSocketAddress latest;
  private int groups = UNKNOWN;

  Nodes(List<InetSocketAddress> seeds) {
    this.seeds = List.copyOf(new LinkedHashSet<>(seeds));
    this.all = this.seeds;
    this.latest = seeds.get(0);
  }

  /** Returns whether any server has welcomed the client yet. */
  boolean wereReached() {
    return groups != UNKNOWN;
  }

  boolean areCluster() {
    return groups > 0;
  }

  /** Returns the addresses that the client was given, and then those that it has learnt. */
  List<InetSocketAddress> all() {
    return all;
  }

  /** Returns the server that last welcomed the client, or else the first. */
  InetSocketAddress latest() {
    return latest;
  }

  InetSocketAddress after(InetSocketAddress server) {
    return all.get((all.indexOf(server) + 1) % all.size());
  }

  /** Takes a welcome, or throws if it is from a store that places extents in another way. */
  void learn(InetSocketAddress server, Welcome welcome) {
    if (wereReached() && welcome.groups() != groups) {
      throw new ExtentException(
          ErrorCode.UNAVAILABLE,
          "it is %s, but this client began with %s; connect again"
              .formatted(describe(welcome.groups()), describe(groups)));
    }
    groups = welcome.groups();
    latest = server;
    if (areCluster()) {
      Set<InetSocketAddress> known = new LinkedHashSet<>();
      welcome.servers().forEach(text -> ServerList.parseOne(text).ifPresent(known::add));
      int limit = Math.min(MAX_LEARNT, known.size() + MAX_UNLISTED);
      known.addAll(learnt);
      learnt = known.stream().limit(limit).toList();
      Set<InetSocketAddress> both = new LinkedHashSet<>(seeds);
      both.addAll(learnt);
      all = List.copyOf(both);
    }
  }

  private static String describe(int groups) {
    return groups == 0 ? "a single daemon" : "a cluster of " + groups + " groups";
  }
}
