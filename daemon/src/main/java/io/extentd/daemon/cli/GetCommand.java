package io.extentd.daemon.cli;

import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description = "Print the message at an address.",
    footer = {"  extentd get orders 0", "  extentd get photos 12 --raw > photo.jpg"})
final class GetCommand extends ExtentCommand {
  @Parameters(index = "1", paramLabel = "ADDRESS", description = "The message's address.")
  long address;

  @Option(names = "--raw", description = "Print the payload alone, with no line ending.")
  boolean raw;

  @Override
  void checkUsage() {
    if (raw && json) {
      throw new UsageException("give --raw or --json, not both");
    }
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    RemoteExtent extent = existing(client);
    Message message = extent.get(address).message();
    byte[] payload = message.payload();
    if (raw) {
      terminal.out().write(payload);
    } else {
      boolean timer = extent.pattern() == KeyPattern.TIMER;
      output.message(address, message.key(), timer, payload, 0, payload.length);
    }
  }
}
