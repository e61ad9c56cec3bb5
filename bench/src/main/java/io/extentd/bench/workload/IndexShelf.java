package io.extentd.bench.workload;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;

/**
 * Each system's most recently loaded index, kept until the benchmark ends so that the index
 * workloads need not each load their own. Not thread-safe.
 */
final class IndexShelf {
  private final Map<Entrant, Site> loaded = new EnumMap<>(Entrant.class);

  /** Keeps a closed index in place of the system's earlier one. */
  void keep(Entrant entrant, Site data) {
    Site earlier = loaded.put(entrant, data);
    if (earlier != null) {
      earlier.close();
    }
  }

  Optional<Path> folder(Entrant entrant) {
    return Optional.ofNullable(loaded.get(entrant)).map(Site::folder);
  }
}
