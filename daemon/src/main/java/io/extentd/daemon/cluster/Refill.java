package io.extentd.daemon.cluster;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.journal.LogPlace;
import java.io.IOException;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Replaces a replica's store with a snapshot from its leader. Thread-safe. */
final class Refill {
  private static final Logger LOG = LoggerFactory.getLogger(Node.class);
  private static final int RETRY_TIMEOUTS = 3;
  private static final int NOTICE_TIMEOUTS = 5;

  private final int group;
  private final ReplicaStore store;
  private final GroupMachine.Host host;
  private final long timeoutNanos;
  private volatile boolean fetching;
  private volatile boolean failed;

  /** When the store was replaced, until Ratis has taken note of that. */
  private volatile OptionalLong unnoticedNanos = OptionalLong.empty();

  Refill(int group, ReplicaStore store, GroupMachine.Host host, Duration electionTimeout) {
    this.group = group;
    this.store = store;
    this.host = host;
    timeoutNanos = electionTimeout.toNanos();
  }

  boolean isFetching() {
    return fetching;
  }

  /** Starts to fetch, and gives the new store's last round to a consumer and then as the result. */
  CompletableFuture<LogPlace> start(String leader, String address, Consumer<LogPlace> replaced) {
    fetching = true;
    long delayNanos = failed ? RETRY_TIMEOUTS * timeoutNanos : 0;
    return CompletableFuture.supplyAsync(
            () -> {
              fetch(leader, address);
              LogPlace place = replace();
              replaced.accept(place);
              unnoticedNanos = OptionalLong.of(System.nanoTime());
              return place;
            },
            CompletableFuture.delayedExecutor(delayNanos, NANOSECONDS, host.fetchers()))
        .whenComplete(
            (place, failure) -> {
              failed = failure != null;
              fetching = false;
            });
  }

  private void fetch(String leader, String address) {
    LOG.info("fetching group {} from node {}", group, leader);
    try {
      store.receive(host.fetch(group, leader, address));
    } catch (IOException | ExtentException e) {
      LOG.warn(
          "Cannot fetch group {} from node {}, and will try again: {}",
          group,
          leader,
          e.getMessage());
      throw new CompletionException(e);
    }
  }

  private LogPlace replace() {
    try {
      LogPlace place = store.replace();
      LOG.info("fetched group {} up to entry {}", group, place.index());
      return place;
    } catch (IOException | RuntimeException e) {
      if (!(e instanceof ExtentException named && named.code() == ErrorCode.CLOSED)) {
        host.fail(e);
      }
      throw new CompletionException(e);
    }
  }

  void noticed() {
    unnoticedNanos = OptionalLong.empty();
  }

  /**
   * Returns whether Ratis still takes the fetch to be under way, and so refuses all entries. It
   * looks only when a leader asks, which one that was elected meanwhile may never do.
   */
  boolean isOverlooked() {
    OptionalLong since = unnoticedNanos;
    return since.isPresent()
        && System.nanoTime() - since.getAsLong() > NOTICE_TIMEOUTS * timeoutNanos;
  }
}
