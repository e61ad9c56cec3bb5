package io.extentd.daemon.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.channel.Channel;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * How many of a connection's requests are taken before the others have had a turn. The more
 * connections wait for one, the shorter it is, so that a pass of the event loop stays short. For
 * the connection's event loop only.
 */
final class Turns {
  private static final int REQUESTS_IN_A_PASS = 1024;
  private static final int LEAST_REQUESTS = 4;

  private final Channel channel;
  private final AtomicInteger waitingConnections;
  private final Runnable resume;
  private int requests;
  private boolean waiting;

  /** Takes the count that all connections share, and what to call when a wait is over. */
  Turns(Channel channel, AtomicInteger waitingConnections, Runnable resume) {
    this.channel = channel;
    this.waitingConnections = waitingConnections;
    this.resume = resume;
  }

  boolean isWaiting() {
    return waiting;
  }

  /** Counts a request, which may end the turn. */
  void count() {
    if (++requests > LEAST_REQUESTS
        && !waiting
        && (long) requests * (1 + waitingConnections.get()) > REQUESTS_IN_A_PASS) {
      waiting = true;
      waitingConnections.incrementAndGet();
      // A plain task would run before the sockets are polled again.
      channel.eventLoop().schedule(this::begin, 0, NANOSECONDS);
    }
  }

  /** Notes that the event loop has gone on to other sockets by itself. */
  void passed() {
    requests = 0;
  }

  private void begin() {
    waiting = false;
    requests = 0;
    try {
      resume.run();
    } finally {
      waitingConnections.decrementAndGet();
    }
  }
}
