package io.extentd.daemon.cli;

import io.extentd.Due;
import io.extentd.client.ExtentClient;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Give a timer another due time, and so a new address.",
      "A timer that is due already cannot be rescheduled."
    },
    footer = {
      "  extentd reschedule jobs 1886173107978240000 --delay 1h",
      "  extentd reschedule jobs 1886173107978240000 --at 2027-01-02T09:00:00Z"
    })
final class RescheduleCommand extends ExtentCommand {
  @Parameters(index = "1", paramLabel = "ADDRESS", description = "The address that put gave.")
  long address;

  @Mixin DueOptions dueOptions = new DueOptions();

  @Override
  void checkUsage() {
    due();
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    output.position(existing(client).reschedule(address, due()));
  }

  private Due due() {
    Due due = dueOptions.due();
    if (due == null) {
      throw new UsageException("give the new due time with --delay or --at");
    }
    return due;
  }
}
