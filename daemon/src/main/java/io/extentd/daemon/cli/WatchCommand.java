package io.extentd.daemon.cli;

import io.extentd.Positions;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteWatch;
import java.io.IOException;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Print positions as an extent changes.",
      "A random or timer extent gives one for each message stored; an increasing one gives its"
          + " latest. Purges, cancels and the extent's deletion are shown too."
    },
    footer = {"  extentd watch orders", "  extentd watch jobs --count 1 --json"})
final class WatchCommand extends FollowCommand {
  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    try (RemoteWatch watch = existing(client).watch()) {
      stopOnSignal(terminal);
      while (wantsMore()) {
        Positions positions = watch.poll(IDLE_CHECK);
        if (positions.isEmpty()) {
          stopIfAbandoned(terminal);
        }
        int count = countdown.take(positions.size());
        for (int i = 0; i < count; i++) {
          output.change(positions.get(i));
        }
        output.flush();
      }
    }
  }
}
