package io.extentd.daemon.cli;

import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Print the messages that an extent holds, and stop.",
      "Timers are printed whether or not they are due."
    },
    footer = {
      "  extentd read logs | grep ERROR",
      "  extentd read orders --from 100 --before 200",
      "  extentd read orders --json | extentd put orders-copy --jsonl"
    })
final class ReadCommand extends ExtentCommand {
  @Option(names = "--from", paramLabel = "ADDRESS", description = "Start at this address.")
  long from = Position.MIN_ADDRESS;

  @Option(names = "--before", paramLabel = "ADDRESS", description = "Stop before this address.")
  long before = Position.EOX;

  @Mixin Countdown countdown = new Countdown();

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    RemoteExtent extent = existing(client);
    // The end is fixed now, or a busy extent would keep the command going for ever.
    Position last = extent.seekLast();
    if (!last.exists()) {
      return;
    }
    long end = Long.compareUnsigned(before, last.address()) <= 0 ? before : last.address() + 1;
    boolean timers = extent.pattern() == KeyPattern.TIMER;
    // Whatever reads a pipe may be printing on the same terminal.
    boolean shown = terminal.errorsAreWatched() && Files.isRegularFile(Path.of("/dev/stdout"));
    try (Progress progress = new Progress(terminal.err(), shown, "read")) {
      Page page = ExtentException.await(fetch(extent, from, end));
      while (page.count() > 0) {
        int count = countdown.take(page.count());
        CompletableFuture<Page> coming = fetch(extent, page.lastAddress() + 1, end);
        output.messages(page, count, timers);
        output.flush();
        progress.add(count);
        page = ExtentException.await(coming);
      }
    }
  }

  private CompletableFuture<Page> fetch(RemoteExtent extent, long address, long end) {
    if (countdown.isOver() || Long.compareUnsigned(address, end) >= 0) {
      return CompletableFuture.completedFuture(Page.empty(Position.NONE));
    }
    return extent.getManyAsync(address, countdown.left(), end, Extent.DEFAULT_BUDGET_BYTES);
  }
}
