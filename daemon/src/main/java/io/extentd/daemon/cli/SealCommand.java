package io.extentd.daemon.cli;

import io.extentd.client.ExtentClient;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Refuse all further puts to an extent.",
      "This cannot be undone. Each tail ends after the last message."
    },
    footer = "  extentd seal orders-2026")
final class SealCommand extends ExtentCommand {
  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    existing(client).seal();
    output.confirm("sealed " + id);
  }
}
