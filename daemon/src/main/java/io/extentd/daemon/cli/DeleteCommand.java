package io.extentd.daemon.cli;

import io.extentd.client.ExtentClient;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Delete an extent with its messages and named consumers.",
      "This cannot be undone. Each tail and watch ends with DELETED."
    },
    footer = "  extentd delete orders-2026")
final class DeleteCommand extends ExtentCommand {
  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    existing(client).delete();
    output.confirm("deleted " + id);
  }
}
