package io.extentd.daemon.server;

import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.extent.settings.Settings;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** The base of tests that each start a daemon, and must leave nothing behind in it. */
@ExtendWith(LeakCheck.class)
abstract class DaemonFixture {
  static final ExtentId ORDERS = ExtentId.of("orders");
  static final OpenOptions INCREASING = OpenOptions.of(KeyPattern.INCREASING);
  static final OpenOptions RANDOM = OpenOptions.of(KeyPattern.RANDOM);
  static final OpenOptions TIMER = OpenOptions.of(KeyPattern.TIMER);

  @TempDir Path folder;
  TestDaemon daemon;

  /** Starts the daemon with settings given as {@code key=value}. */
  void start(String... changes) {
    daemon = new TestDaemon(folder, with(TestDaemon.ROOMY, changes)).serve();
  }

  static Settings with(Settings base, String... changes) {
    Settings settings = base;
    for (String change : changes) {
      String[] parts = change.split("=", 2);
      settings = settings.with(parts[0], parts[1]);
    }
    return settings;
  }

  @AfterEach
  void stopDaemon() throws Exception {
    if (daemon != null) {
      daemon.close();
    }
  }
}
