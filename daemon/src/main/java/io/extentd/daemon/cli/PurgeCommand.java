package io.extentd.daemon.cli;

import io.extentd.client.ExtentClient;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Remove every message at or below an address.",
      "An address past the last message, or past the last timer that is due, means that message."
    },
    footer = {
      "  extentd purge orders 999",
      "  extentd purge orders 18446744073709551614    # all of them"
    })
final class PurgeCommand extends ExtentCommand {
  @Parameters(index = "1", paramLabel = "ADDRESS", description = "The last address to remove.")
  long address;

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    output.purged(existing(client).purge(address));
  }
}
