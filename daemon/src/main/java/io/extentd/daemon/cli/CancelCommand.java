package io.extentd.daemon.cli;

import io.extentd.client.ExtentClient;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Remove one timer, or one message of a rockstor extent.",
      "A timer that is due already cannot be cancelled."
    },
    footer = "  extentd cancel jobs 1886173107978240000")
final class CancelCommand extends ExtentCommand {
  @Parameters(index = "1", paramLabel = "ADDRESS", description = "The address that put gave.")
  long address;

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    existing(client).cancel(address);
    output.confirm("cancelled address " + Long.toUnsignedString(address) + " of " + id);
  }
}
