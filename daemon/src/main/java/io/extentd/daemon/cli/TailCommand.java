package io.extentd.daemon.cli;

import io.extentd.KeyPattern;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.NamedConsumer;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import java.io.IOException;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Print an extent's messages, and follow it.",
      "Each timer is printed when it is due. The command carries on when the daemon restarts, and"
          + " ends after a sealed extent's last message."
    },
    footer = {
      "  extentd tail logs --from end",
      "  extentd tail logs --since 15m",
      "  extentd tail jobs --consumer mailer --json"
    })
final class TailCommand extends FollowCommand {
  @Option(
      names = "--from",
      paramLabel = "PLACE",
      description = "Start at first (the default), at end, or at an address.")
  @Nullable String from;

  @Option(
      names = "--since",
      paramLabel = "TIME",
      description =
          "Start at a time, such as 2027-01-01T09:00:00Z, or that long ago, such as 15m. For"
              + " extents whose keys the store assigns.")
  @Nullable String since;

  @Option(
      names = "--consumer",
      paramLabel = "NAME",
      description =
          "Start where this named consumer left off, and commit what is printed. --from and"
              + " --since apply only to a new name.")
  @Nullable String consumer;

  private StreamStart start = StreamStart.FIRST;

  @Override
  void checkUsage() {
    if (from != null && since != null) {
      throw new UsageException("give --from or --since, not both");
    }
    if (from != null) {
      start = Values.ofOption("--from", from, TailCommand::place);
    }
    if (since != null) {
      start = StreamStart.since(Values.ofOption("--since", since, Values::pastTime));
    }
    if (consumer != null) {
      Values.ofOption("--consumer", consumer, Values::consumerName);
    }
  }

  private static StreamStart place(String text) {
    if (text.matches("\\d+")) {
      return StreamStart.address(Values.unsigned(text));
    }
    return switch (text) {
      case "first" -> StreamStart.FIRST;
      case "end" -> StreamStart.END;
      default ->
          throw new IllegalArgumentException(
              Wording.quoted(text) + " is not first, end or an address");
    };
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    RemoteExtent extent = existing(client);
    boolean timers = extent.pattern() == KeyPattern.TIMER;
    stopOnSignal(terminal);
    if (consumer == null) {
      try (RemoteStream stream = extent.stream(start)) {
        follow(stream, timers, output, terminal, nextAddress -> {});
      }
    } else {
      try (NamedConsumer stream = extent.consume(consumer, start);
          Commits commits = new Commits(stream::commitAsync)) {
        follow(stream, timers, output, terminal, commits::advanceTo);
      }
    }
  }

  /** Tells {@code printed} the address that follows each run of messages, once they are out. */
  private void follow(
      RemoteStream stream, boolean timers, Output output, Terminal terminal, LongConsumer printed)
      throws IOException {
    while (wantsMore()) {
      StreamEvent event = stream.poll(IDLE_CHECK);
      if (event instanceof StreamEvent.Messages messages) {
        int count = countdown.take(messages.page().count());
        long lastAddress = output.messages(messages.page(), count, timers);
        output.flush();
        printed.accept(lastAddress + 1);
      } else if (event instanceof StreamEvent.Overtaken overtaken) {
        terminal.note(
            "messages of %s up to address %s were purged before they were read; going on after them"
                .formatted(id, Long.toUnsignedString(overtaken.purgedAddress())));
      } else if (event instanceof StreamEvent.End) {
        return;
      } else {
        stopIfAbandoned(terminal);
      }
    }
  }
}
