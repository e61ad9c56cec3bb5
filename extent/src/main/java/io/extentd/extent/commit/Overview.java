package io.extentd.extent.commit;

import io.extentd.extent.index.bogn.BognStatistics;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.state.Backlog;
import io.extentd.extent.state.StoredExtent;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;

/** A look at a whole running store, for monitoring. It opens no handle. Thread-safe. */
public final class Overview {
  private final Recovered store;
  private final StoreConfig config;
  private final Changes changes;
  private final InstantSource clock;

  Overview(Recovered store, Changes changes, InstantSource clock) {
    this.store = store;
    this.config = store.config;
    this.changes = changes;
    this.clock = clock;
  }

  /** Returns a live view of the extents. */
  public Collection<StoredExtent> extents() {
    return store.machine.catalog().after(null);
  }

  public Backlog backlog(StoredExtent extent) {
    return new Backlog(extent, clock.millis());
  }

  /** Returns the figures of the index that all rockstor extents share. */
  public BognStatistics index() {
    return store.machine.rockstor().index().statistics();
  }

  /**
   * The file system that the store is on.
   *
   * @param reserveBytes the free space below which puts are refused
   */
  public record Space(long totalBytes, long freeBytes, long reserveBytes) {}

  public Space space() {
    try {
      Disk.Space space = store.folder.disk().space(store.folder.root());
      return new Space(
          space.totalBytes(), space.usableBytes(), space.reserveBytes(config.reserveBytes()));
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  /** Sends a request through the write path. It writes nothing, and waits for all before it. */
  public CompletableFuture<Void> probe() {
    return changes.sync();
  }
}
