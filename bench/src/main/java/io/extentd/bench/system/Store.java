package io.extentd.bench.system;

import io.extentd.bench.host.ServerProcess;
import java.util.Optional;

/** A running system. It lives as long as the site that it was started in. */
public interface Store {
  /** The warm-up runs after which a JVM has compiled what it runs most. */
  int JVM_WARM_UP_RUNS = 5;

  /** Returns its process, unless it runs inside the benchmark's or has several. */
  Optional<ServerProcess> process();

  /** Returns how many warm-up runs it needs to reach its speed: more if it runs on a JVM. */
  default int warmUpRuns() {
    return 1;
  }
}
