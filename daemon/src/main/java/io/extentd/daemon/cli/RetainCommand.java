package io.extentd.daemon.cli;

import io.extentd.Retention;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    description = {
      "Set when an extent purges its oldest messages by itself.",
      "The options replace the whole retention. Any one rule is enough to purge a message, but"
          + " none purges a timer that is not yet due."
    },
    footer = {
      "  extentd retain logs --max-age 7d --max-size 10GiB",
      "  extentd retain jobs --until-consumed",
      "  extentd retain logs --keep-all"
    })
final class RetainCommand extends ExtentCommand {
  @Mixin RetentionOptions retentionOptions = new RetentionOptions();

  private Retention retention = Retention.KEEP_ALL;

  @Override
  void checkUsage() {
    Retention given = retentionOptions.retention();
    if (given == null) {
      throw new UsageException("give --max-age, --max-size, --until-consumed or --keep-all");
    }
    retention = given;
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    RemoteExtent extent = existing(client);
    extent.retain(retention);
    output.info(extent.info());
  }
}
