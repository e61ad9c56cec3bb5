package io.extentd.daemon.cli;

import io.extentd.client.ExtentClient;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    description = "Describe an extent.",
    footer = {"  extentd info orders", "  extentd info orders --json | jq -r .messages"})
final class InfoCommand extends ExtentCommand {
  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    output.info(client.info(id));
  }
}
