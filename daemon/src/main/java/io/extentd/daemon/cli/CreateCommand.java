package io.extentd.daemon.cli;

import io.extentd.Engine;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Retention;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Create an extent.",
      "If it exists with the same keys and engine, only a given retention is applied."
    },
    footer = {
      "  extentd create orders",
      "  extentd create jobs --keys timer --until-consumed",
      "  extentd create logs --max-age 7d --max-size 10GiB"
    })
final class CreateCommand extends ExtentCommand {
  @Option(
      names = "--keys",
      paramLabel = "PATTERN",
      description = "increasing (the default), random or timer.")
  KeyPattern keys = KeyPattern.INCREASING;

  @Option(
      names = "--engine",
      paramLabel = "ENGINE",
      description = "chunky (the default for increasing keys, and only for them) or rockstor.")
  @Nullable Engine engine;

  @Mixin RetentionOptions retentionOptions = new RetentionOptions();

  private @Nullable Retention retention;

  @Override
  void checkUsage() {
    retention = retentionOptions.retention();
    if (engine == Engine.CHUNKY && keys != KeyPattern.INCREASING) {
      throw new UsageException("chunky takes only increasing keys; use --engine rockstor");
    }
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    OpenOptions options = OpenOptions.of(keys);
    RemoteExtent extent = client.open(id, engine == null ? options : options.withEngine(engine));
    if (retention != null) {
      extent.retain(retention);
    }
    output.info(extent.info());
  }
}
