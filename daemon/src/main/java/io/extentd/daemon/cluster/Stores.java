package io.extentd.daemon.cluster;

import io.extentd.extent.StoreManager;
import io.extentd.extent.StoreObserver;
import io.extentd.extent.commit.ReplicatedLog;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Map;

/** Opens a node's stores, which share the budgets that a single daemon's one store has. */
final class Stores {
  private static final Map<String, Long> SHARED_SIZES =
      Map.of(
          "rockstor.memory", 32L << 10,
          "limits.catalogsize", 1L << 10,
          "limits.watchmemory", 1L << 10);

  private final Settings settings;
  private final StoreConfig config;
  private final InstantSource clock;
  private final StoreObserver observer;

  Stores(Settings settings, InstantSource clock, StoreObserver observer) {
    this.settings = settings;
    this.config = StoreConfig.of(settings);
    this.clock = clock;
    this.observer = observer;
  }

  StoreConfig config() {
    return config;
  }

  /** Opens a single store, for a new cluster to take over. */
  StoreManager openSingle(Path directory) {
    return StoreManager.builder(directory).settings(settings).clock(clock).open();
  }

  /** Opens a replica with an even share for so many. */
  StoreManager openReplica(Path directory, ReplicatedLog log, int sharers) {
    Settings share =
        settings.with("limits.openfiles", Math.max(1, config.maxOpenFiles() / sharers));
    for (Map.Entry<String, Long> least : SHARED_SIZES.entrySet()) {
      long bytes = Math.max(least.getValue(), settings.getBytes(least.getKey()) / sharers);
      share = share.with(least.getKey(), bytes);
    }
    return StoreManager.builder(directory)
        .settings(share)
        .clock(clock)
        .observer(observer)
        .replicaOf(log)
        .open();
  }
}
