package io.extentd.daemon.server;

import io.extentd.client.ExtentClient;
import io.extentd.extent.docs.DocExamples;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the examples of {@code docs/client.md}, which import the fields here. */
public class ClientPageTest extends DaemonFixture {
  public static String server;
  public static ExtentClient client;

  @Test
  void theExamplesRunAndPrintWhatTheySay(@TempDir Path scratch) throws Exception {
    start();
    server = daemon.address();
    client = daemon.client();

    DocExamples.run("client.md", scratch, "static " + ClientPageTest.class.getName());
  }
}
