package io.extentd.bench.system;

import io.extentd.bench.host.ServerProcess;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Three nodes that each keep every log, and sync it before they acknowledge. Not thread-safe. */
public interface Cluster extends Store {
  int NODES = 3;

  /** The logs that can be replicated apart from each other: as many as extentd has groups. */
  int SLOTS = 6;

  /** The memory of each log's producer for what is not yet acknowledged. */
  int IN_FLIGHT_BYTES = 16 << 20;

  /** Returns the latest process of each node. A node's number is its place in this list. */
  List<ServerProcess> nodes();

  /** Creates an empty log with a producer of its own. No name is used twice in a slot. */
  ReplicatedLog createLog(String name, int slot);

  /** Ends a node as {@code kill -9} does. */
  void kill(int node);

  /** Starts the nodes that were killed, and waits until no replica is missing or behind. */
  void awaitWhole() throws IOException;

  @Override
  default Optional<ServerProcess> process() {
    return Optional.empty();
  }

  @Override
  default int warmUpRuns() {
    return JVM_WARM_UP_RUNS;
  }
}
