package io.extentd.bench.workload;

import io.extentd.bench.host.ServerProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** What each process of a cluster has used since an instant. Immutable. */
final class NodeMeter {
  private final List<ServerProcess> nodes;
  private final List<Duration> cpuAtStart;
  private final List<Long> writtenAtStart = new ArrayList<>();

  NodeMeter(List<ServerProcess> nodes) throws IOException {
    this.nodes = nodes;
    cpuAtStart = nodes.stream().map(ServerProcess::cpuTime).toList();
    for (ServerProcess node : nodes) {
      writtenAtStart.add(node.writtenBytes());
    }
  }

  double cpuSeconds(int node) {
    return nodes.get(node).cpuTime().minus(cpuAtStart.get(node)).toNanos() / 1e9;
  }

  /** Returns the CPU time of all nodes together. */
  double cpuSeconds() {
    double seconds = 0;
    for (int node = 0; node < nodes.size(); node++) {
      seconds += cpuSeconds(node);
    }
    return seconds;
  }

  /** Returns the bytes written by the node that wrote most. */
  long mostWrittenBytes() throws IOException {
    long most = 0;
    for (int node = 0; node < nodes.size(); node++) {
      most = Math.max(most, nodes.get(node).writtenBytes() - writtenAtStart.get(node));
    }
    return most;
  }
}
