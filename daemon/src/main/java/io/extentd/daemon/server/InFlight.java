package io.extentd.daemon.server;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * What a connection has under way, and whether it may have more. Connections that pipeline share a
 * few times the limits of one: a longer queue would gain them nothing, and everyone's next request
 * waits behind it. For the connection's event loop only.
 */
final class InFlight {
  private static final int CONNECTIONS_AT_THEIR_LIMITS = 2;

  private final ServerSettings settings;
  private final AtomicInteger pipelining;
  private int requests;
  private long bytes;
  private boolean stalled;
  private boolean counted;

  /** Takes the count, which all share, of connections with several requests under way. */
  InFlight(ServerSettings settings, AtomicInteger pipelining) {
    this.settings = settings;
    this.pipelining = pipelining;
  }

  void start(long costBytes) {
    bytes += costBytes;
    requests++;
    recount();
  }

  void charge(long costBytes) {
    bytes += costBytes;
  }

  void finish(long costBytes) {
    bytes -= costBytes;
    requests--;
    recount();
  }

  /** The requests of a peer that does not read are in no one's way, and take no share. */
  void setStalled(boolean stalled) {
    this.stalled = stalled;
    recount();
  }

  private void recount() {
    if (counted != (requests > 1 && !stalled)) {
      counted = !counted;
      pipelining.addAndGet(counted ? 1 : -1);
    }
  }

  boolean isEmpty() {
    return requests == 0;
  }

  boolean hasRoom() {
    long sharers = Math.max(CONNECTIONS_AT_THEIR_LIMITS, pipelining.get());
    return requests * sharers < (long) settings.maxRequestsInFlight * CONNECTIONS_AT_THEIR_LIMITS
        && bytes * sharers < (long) settings.maxBytesInFlight * CONNECTIONS_AT_THEIR_LIMITS;
  }
}
