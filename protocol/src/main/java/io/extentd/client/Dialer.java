package io.extentd.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.netty.channel.ChannelException;
import io.netty.channel.EventLoop;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Finds a link its next connection: it tries the servers in turn, and a leader that a node names at
 * once. For the event loop only.
 *
 * <p>A node that is slow cannot be told from one that is paused or cut off. So its attempt keeps
 * the whole connect timeout, while the next ones start beside it, and the first welcome wins. A
 * server has one attempt at most, so neither its turn nor a stale hint waits for it again.
 */
final class Dialer {
  private static final long MIN_BACKOFF_MILLIS = 20;
  private static final long MAX_BACKOFF_MILLIS = 1000;
  private static final long MAX_CLUSTER_BACKOFF_MILLIS = 100;
  private static final long FIRST_HEAD_START_MILLIS = 1000;
  private static final long CLUSTER_HEAD_START_MILLIS = 200;

  // Nodes may name each other while a leader changes.
  private static final int MAX_HINTS_IN_A_ROW = 2;
  private static final int MAX_ATTEMPTS = 16;

  private final Link link;
  private final EventLoop loop;
  private final Nodes nodes;
  private final Outage outage;
  private final long clientId = Link.randomId();
  private final Map<InetSocketAddress, Connection> attempts = new HashMap<>();
  private @Nullable InetSocketAddress turn;
  private @Nullable Future<?> timer;
  private long backoffMillis = MIN_BACKOFF_MILLIS;
  private long headStartMillis = CLUSTER_HEAD_START_MILLIS;
  private int hints;

  Dialer(Link link, EventLoop loop, Nodes nodes, Outage outage) {
    this.link = link;
    this.loop = loop;
    this.nodes = nodes;
    this.outage = outage;
  }

  /** Tries the next server that has no attempt under way. */
  void dialNext() {
    hints = 0;
    for (int left = nodes.all().size(); left > 0; left--) {
      InetSocketAddress server = turn == null ? nodes.latest() : turn;
      turn = nodes.after(server);
      if (mayDial(server) && (nodes.wereReached() || !outage.hasTried(server))) {
        dial(server);
        return;
      }
    }
  }

  private boolean mayDial(InetSocketAddress server) {
    return attempts.size() < MAX_ATTEMPTS && !attempts.containsKey(server);
  }

  private void dial(InetSocketAddress server) {
    if (nodes.areCluster()) {
      dialNextIn(headStartMillis);
    } else if (!nodes.wereReached() && nodes.all().size() > 1) {
      dialNextIn(FIRST_HEAD_START_MILLIS);
    }
    try {
      Connection attempt = new Connection(link, server);
      attempts.put(server, attempt);
      attempt.open(loop, clientId);
    } catch (ChannelException e) {
      attempts.remove(server);
      String problem = "no socket can be opened: " + e.getCause();
      failed(server, new ExtentException(ErrorCode.UNAVAILABLE, problem), "");
    }
  }

  /** Hears that an attempt has ended with no welcome. */
  void failed(Connection attempt, ExtentException reason) {
    if (attempts.remove(attempt.address, attempt)) {
      failed(attempt.address, reason, attempt.leader());
    }
  }

  private void failed(InetSocketAddress server, ExtentException reason, String leader) {
    outage.note(server, reason);
    if (nodes.wereReached()) {
      retry(leader);
    } else if (outage.hasTriedAll()) {
      link.giveUp(outage.unreachable(reason));
    } else {
      dialNext();
    }
  }

  /** Ends every attempt but the one that has been welcomed, if any. */
  void stop(@Nullable Connection winner) {
    cancelTimer();
    List<Connection> losers = attempts.values().stream().filter(it -> !it.equals(winner)).toList();
    attempts.clear();
    losers.forEach(loser -> loser.close(Link.closedError()));
  }

  /** Starts again after the loss of a connection, which may have been ready for calls. */
  void lost(Connection connection, ExtentException reason, boolean wasReady) {
    outage.begin(reason);
    if (wasReady) {
      backoffMillis = MIN_BACKOFF_MILLIS;
      hints = 0;
    }
    // A second attempt reached the same node by another address, and would do so each time.
    if (reason.code() == ErrorCode.TAKEN_OVER) {
      headStartMillis = Math.min(2 * headStartMillis, link.options.connectTimeout().toMillis());
    }
    boolean again = wasReady && !nodes.areCluster();
    turn = again ? connection.address : nodes.after(connection.address);
    retry(connection.leader());
  }

  private void retry(String leader) {
    Optional<InetSocketAddress> hint =
        nodes.areCluster() && hints < MAX_HINTS_IN_A_ROW
            ? ServerList.parseOne(leader).filter(this::mayDial)
            : Optional.empty();
    if (hint.isPresent()) {
      hints++;
      dial(hint.get());
    } else {
      dialNextIn(ThreadLocalRandom.current().nextLong(backoffMillis / 2, backoffMillis));
      long longest = nodes.areCluster() ? MAX_CLUSTER_BACKOFF_MILLIS : MAX_BACKOFF_MILLIS;
      backoffMillis = Math.min(2 * backoffMillis, longest);
    }
  }

  void tick(long nowNanos) {
    if (!attempts.isEmpty()) {
      List.copyOf(attempts.values()).forEach(attempt -> attempt.tick(nowNanos));
    }
  }

  private void dialNextIn(long millis) {
    cancelTimer();
    timer = loop.schedule(this::dialNext, millis, MILLISECONDS);
  }

  private void cancelTimer() {
    if (timer != null) {
      timer.cancel(false);
      timer = null;
    }
  }
}
