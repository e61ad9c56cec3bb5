package io.extentd.bench.workload;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.IndexProcess;
import io.extentd.bench.system.IndexWorker;
import java.io.IOException;
import java.util.List;
import java.util.Locale;

/** One thread puts to, scans or seeks in an embedded index of random keys. */
record IndexWork(Kind kind, long count, IndexShelf shelf) implements Workload {
  private static final int KEYS_PER_SEEK = 20;
  private static final int WARM_UP_DIVISOR = 10;

  /** What is timed. */
  enum Kind {
    PUT,
    SCAN,
    SEEK
  }

  @Override
  public String name() {
    return "index-" + kind.name().toLowerCase(Locale.ROOT);
  }

  @Override
  public String work() {
    String timed =
        switch (kind) {
          case PUT ->
              "keys put a second, in synced batches of " + Markdown.count(IndexWorker.BATCH_KEYS);
          case SCAN -> "keys read in order and checked a second";
          case SEEK ->
              "seeks a second, over " + Markdown.count(count / KEYS_PER_SEEK) + " at random";
        };
    return "%s random keys with %d bytes each, embedded: %s."
        .formatted(Markdown.count(count), IndexWorker.PAYLOAD_BYTES, timed);
  }

  @Override
  public String unit() {
    return kind == Kind.SEEK ? "seeks/s" : "keys/s";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD, Entrant.ROCKSDB);
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    IndexProcess index = systems.startIndex(entrant, site);
    if (kind == Kind.PUT) {
      try (Site data = site.inner("warm-up")) {
        index.open(data.folder(), count / WARM_UP_DIVISOR);
        index.put();
        index.closeIndex();
      }
      return run -> load(entrant, index, site);
    }
    if (shelf.folder(entrant).isEmpty()) {
      load(entrant, index, site);
    }
    index.open(shelf.folder(entrant).orElseThrow(), count);
    index.scan();
    // An open iterator would hold RocksDB to the files from before its merges.
    site.settle();
    if (kind == Kind.SEEK) {
      read(index, site);
    }
    return run -> read(index, site);
  }

  private Sample load(Entrant entrant, IndexProcess index, Site site) throws IOException {
    Site data = site.outermost().inner("index");
    index.open(data.folder(), count);
    Meter meter = Meter.start(index, site);
    Sample sample = new Sample(count * 1e9 / index.put());
    meter.stop();
    index.scan();
    index.closeIndex();
    meter.addCosts(sample, count);
    meter.addWrites(sample, count * IndexWorker.PAYLOAD_BYTES);
    shelf.keep(entrant, data);
    return sample;
  }

  private Sample read(IndexProcess index, Site site) throws IOException {
    long reads = kind == Kind.SCAN ? count : count / KEYS_PER_SEEK;
    Meter meter = Meter.start(index, site);
    long nanos = kind == Kind.SCAN ? index.scan() : index.seek(reads);
    meter.stop();
    return meter.addCosts(new Sample(reads * 1e9 / nanos), reads);
  }

  @Override
  public List<Target> targets(Standings standings) {
    return standings.againstBestPeer(Target.Side.AT_LEAST, kind == Kind.PUT ? 1.5 : 2).stream()
        .toList();
  }
}
