package io.extentd.daemon.server;

import io.extentd.ClusterStatus;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.Overview;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.protocol.Answers.Welcome;
import io.extentd.protocol.Requests.ClusterChange;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The backend of a single daemon, whose one tenure never ends. */
final class SingleStore implements Backend {
  private final StoreManager store;
  private final Tenure tenure;

  SingleStore(StoreManager store) {
    this.store = store;
    this.tenure = Tenure.forGood(store);
  }

  static ExtentException noCluster() {
    return new ExtentException(
        ErrorCode.UNSUPPORTED,
        "this is a single daemon, and no node of a cluster; start nodes with --node and --cluster");
  }

  @Override
  public Optional<Tenure> enter(int group) {
    if (group != 0) {
      throw noCluster();
    }
    return Optional.of(tenure);
  }

  @Override
  public String leaderOf(int group) {
    return "";
  }

  @Override
  public Welcome greet(Welcome welcome) {
    return welcome;
  }

  @Override
  public Optional<ClusterStatus> cluster() {
    return Optional.empty();
  }

  @Override
  public CompletableFuture<?> change(ClusterChange change) {
    return CompletableFuture.failedFuture(noCluster());
  }

  @Override
  public StoreConfig config() {
    return store.config();
  }

  @Override
  public Overview overview() {
    return store.overview();
  }

  @Override
  public CompletableFuture<ExtentException> failure() {
    return store.failure();
  }

  @Override
  public void close() {
    store.close();
  }
}
