package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class SingleDaemonIT extends WithProcesses {
  @Test
  void aSingleDaemonLoadsNothingOfRatis() throws IOException {
    Path classes = folder.resolve("classes.log");
    ProcessRun daemon =
        serveUnder(List.of("env", "EXTENTD_JAVA_OPTS=-Xlog:class+load:file=" + classes));
    extentd("put", "orders").input("one".getBytes(UTF_8)).succeeds();
    extentd("cluster", "status").fails(1, "UNSUPPORTED");
    assertThat(daemon.terminate().status()).isZero();

    assertThat(Files.readAllLines(classes))
        .anyMatch(line -> line.contains("io.extentd.daemon.server.Session "))
        .noneMatch(line -> line.contains("org.apache.ratis"));
  }
}
