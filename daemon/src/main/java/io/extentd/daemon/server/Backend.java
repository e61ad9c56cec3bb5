package io.extentd.daemon.server;

import io.extentd.ClusterStatus;
import io.extentd.ExtentException;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.Overview;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.protocol.Answers.Welcome;
import io.extentd.protocol.Requests.ClusterChange;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** What a server serves: a single store, or the groups that a cluster's node leads. Thread-safe. */
public interface Backend extends AutoCloseable {
  /** Returns the backend of a single daemon, which takes over the store. */
  static Backend of(StoreManager store) {
    return new SingleStore(store);
  }

  /**
   * Returns what a connection for a group is served from; nothing, if it can only ask about the
   * cluster.
   *
   * @throws ExtentException {@code NOT_LEADER}, {@code NO_QUORUM} or {@code INVALID_ARGUMENT}
   */
  Optional<Tenure> enter(int group);

  /** Returns the address at which clients reach a group's leader, or empty if none is known. */
  String leaderOf(int group);

  /** Adds what a client must know of the cluster. */
  Welcome greet(Welcome welcome);

  /** Returns the cluster as this node sees it; nothing, on a single daemon. */
  Optional<ClusterStatus> cluster();

  /** Changes which nodes the cluster has, and does not wait for the data to move. */
  CompletableFuture<?> change(ClusterChange change);

  /** Hears where the server listens for clients. */
  default void advertise(InetSocketAddress bound) {}

  /** Reads its own certificates again, and throws if they cannot be used. */
  default void reload() {}

  /** Returns when the certificate that it shows to other nodes expires, if it has one. */
  default Optional<Instant> certificateExpiry() {
    return Optional.empty();
  }

  StoreConfig config();

  Overview overview();

  /** Returns what completes if a store stops writing for good. */
  CompletableFuture<ExtentException> failure();

  @Override
  void close();
}
