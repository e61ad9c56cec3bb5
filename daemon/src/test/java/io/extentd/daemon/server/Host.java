package io.extentd.daemon.server;

import io.extentd.client.ExtentClient;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/** What the contract suite runs against, with a clock that stands still until it is stepped. */
interface Host extends AutoCloseable {
  /** Returns a new client, which is closed with the host. */
  ExtentClient client();

  /** Returns the folders that hold extents. */
  List<Path> stores();

  /** Stops what serves {@link DaemonFixture#ORDERS}, and starts it again. */
  void restart();

  Instant now();

  void step(Duration time);
}
