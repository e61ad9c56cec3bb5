package io.extentd.daemon.cli;

import io.extentd.ConsumerInfo;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    description = {
      "List an extent's named consumers with their lag, or remove one.",
      "The lag is the messages that a consumer has not committed, and the age of the first of"
          + " them. Timers count once they are due."
    },
    footer = {"  extentd consumers orders", "  extentd consumers orders --remove billing"})
final class ConsumersCommand extends ExtentCommand {
  private static final String ROW = "%20s  %13s  %12s  %s";

  @Option(
      names = "--remove",
      paramLabel = "NAME",
      description = "Forget this consumer, and end its stream.")
  @Nullable String removed;

  @Override
  void checkUsage() {
    if (removed != null) {
      Values.ofOption("--remove", removed, Values::consumerName);
    }
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    RemoteExtent extent = existing(client);
    if (removed != null) {
      extent.removeConsumer(removed);
      output.confirm("removed consumer \"%s\" of %s".formatted(removed, extent.id()));
      return;
    }
    List<ConsumerInfo> consumers = extent.consumerInfos();
    try (Report report = new Report(terminal.out(), json)) {
      report.text(
          consumers.isEmpty()
              ? "no consumers"
              : ROW.formatted("NEXT ADDRESS", "LAG", "AGE", "CONSUMER"));
      for (ConsumerInfo consumer : consumers) {
        report.line(
            row(consumer),
            fields -> {
              fields.writeStringField("name", consumer.name());
              Report.number(fields, "next", consumer.nextAddress());
              Report.number(fields, "lag", consumer.lag());
              fields.writeBooleanField("exact", consumer.exact());
              fields.writeStringField("lagTime", consumer.lagTime().toString());
            });
      }
    }
  }

  private static String row(ConsumerInfo consumer) {
    Duration age = consumer.lagTime();
    Duration rounded = age.toSeconds() > 0 ? age.truncatedTo(ChronoUnit.SECONDS) : age;
    return ROW.formatted(
        Long.toUnsignedString(consumer.nextAddress()),
        (consumer.exact() ? "" : "~") + consumer.lag(),
        age.isZero() ? "-" : Wording.duration(rounded),
        consumer.name());
  }
}
