package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.daemon.cli.InProcessRun.Gate;
import io.extentd.daemon.config.Configuration;
import io.extentd.daemon.faults.Ports;
import io.extentd.daemon.service.Daemon;
import io.extentd.daemon.service.Notifier;
import io.extentd.extent.settings.Settings;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Tests whose commands share one daemon in this process. Each uses extents of its own. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class WithDaemon {
  private Path data;
  private Daemon daemon;

  @BeforeAll
  void startDaemon(@TempDir Path folder) {
    data = folder;
    start("127.0.0.1:" + Ports.free());
  }

  @AfterAll
  void stopDaemon() {
    daemon.close();
  }

  final void restartDaemon() {
    daemon.close();
    start(server());
  }

  private void start(String address) {
    Settings settings = Settings.of(Map.of("data", data, "listen", address, "http", "off"));
    daemon = new Daemon(new Configuration(null, Map.of(), settings), Notifier.NONE).start();
  }

  final String server() {
    return daemon.address();
  }

  /** Starts a command whose arguments are separated by spaces. */
  final InProcessRun extentd(String command) {
    return extentd(command, "");
  }

  final InProcessRun extentd(String command, String input) {
    return extentd(command, input.getBytes(UTF_8));
  }

  final InProcessRun extentd(String command, byte[] input) {
    return extentd(command, new ByteArrayInputStream(input), Gate.OPEN);
  }

  final InProcessRun extentd(String command, Gate gate) {
    return extentd(command, InputStream.nullInputStream(), gate);
  }

  final InProcessRun extentd(String command, InputStream input, Gate gate) {
    return new InProcessRun(Map.of("EXTENTD_SERVER", server()), input, gate, command.split(" "));
  }

  /** Returns a string field of an extent's information. */
  final String info(String extent, String field) {
    return Run.field(extentd("info --json " + extent).succeeds().get(0), field);
  }
}
