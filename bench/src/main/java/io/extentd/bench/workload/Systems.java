package io.extentd.bench.workload;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.system.BareDisk;
import io.extentd.bench.system.Bookie;
import io.extentd.bench.system.Cluster;
import io.extentd.bench.system.Extentd;
import io.extentd.bench.system.ExtentdCluster;
import io.extentd.bench.system.FeedStore;
import io.extentd.bench.system.IndexProcess;
import io.extentd.bench.system.Installation;
import io.extentd.bench.system.Kafka;
import io.extentd.bench.system.KafkaCluster;
import io.extentd.bench.system.LogSetStore;
import io.extentd.bench.system.LogStore;
import io.extentd.bench.system.Redis;
import io.extentd.bench.system.TimerStore;
import java.io.IOException;

/** Starts the system behind each row, in the role that a workload needs. */
public record Systems(Installation installation) {
  Extentd startExtentd(Site site) throws IOException {
    return Extentd.start(installation, site);
  }

  LogStore startLogStore(Entrant entrant, Site site) throws IOException {
    return switch (entrant) {
      case DISK -> new BareDisk(site, BareDisk.Route.CACHED);
      case DISK_DIRECT -> new BareDisk(site, BareDisk.Route.DIRECT);
      default -> startLogSetStore(entrant, site);
    };
  }

  LogSetStore startLogSetStore(Entrant entrant, Site site) throws IOException {
    return switch (entrant) {
      case EXTENTD, BASELINE -> startExtentd(site);
      case KAFKA -> Kafka.start(installation, site, Kafka.Durability.SYNC);
      case KAFKA_NO_SYNC -> Kafka.start(installation, site, Kafka.Durability.DEFAULT);
      case REDIS -> Redis.start(installation, site);
      case BOOKKEEPER -> Bookie.start(installation, site);
      default -> throw new IllegalArgumentException(entrant + " serves no logs");
    };
  }

  FeedStore startFeedStore(Entrant entrant, Site site) throws IOException {
    if (startLogSetStore(entrant, site) instanceof FeedStore store) {
      return store;
    }
    throw new IllegalArgumentException(entrant + " has no feeds");
  }

  Cluster startCluster(Entrant entrant, Site site) throws IOException {
    return switch (entrant) {
      case EXTENTD -> ExtentdCluster.start(installation, site);
      case KAFKA -> KafkaCluster.start(installation, site);
      default -> throw new IllegalArgumentException(entrant + " has no cluster");
    };
  }

  IndexProcess startIndex(Entrant entrant, Site site) throws IOException {
    return switch (entrant) {
      case EXTENTD -> IndexProcess.rockstor(site);
      case ROCKSDB -> IndexProcess.rocksDb(installation, site);
      default -> throw new IllegalArgumentException(entrant + " cannot be embedded");
    };
  }

  TimerStore startTimerStore(Entrant entrant, Site site) throws IOException {
    return switch (entrant) {
      case EXTENTD, BASELINE -> startExtentd(site);
      case REDIS -> Redis.start(installation, site);
      default -> throw new IllegalArgumentException(entrant + " has no timers");
    };
  }
}
