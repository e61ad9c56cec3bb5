package io.extentd.daemon.cli;

import io.extentd.Position;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.io.IOException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    customSynopsis =
        "extentd seek [OPTIONS] EXTENT first | last | next ADDRESS | ceiling KEY | floor KEY",
    description = {"Find a message's address and key.", "Finding none is not a failure."},
    footer = {
      "  extentd seek orders last",
      "  extentd seek orders next 41",
      "  extentd seek orders ceiling 1000 --json"
    })
final class SeekCommand extends ExtentCommand {
  @Parameters(
      index = "1",
      paramLabel = "WHICH",
      description =
          "first, last, next (above an address), ceiling (at or above a key) or floor (at or"
              + " below a key).")
  String which = "";

  @Parameters(
      index = "2",
      arity = "0..1",
      paramLabel = "NUMBER",
      description = "The address for next; the key for ceiling and floor.")
  @Nullable Long number;

  private Function<RemoteExtent, Position> seek = RemoteExtent::seekFirst;

  @Override
  void checkUsage() {
    long given = number == null ? 0 : number;
    seek =
        switch (which) {
          case "first" -> RemoteExtent::seekFirst;
          case "last" -> RemoteExtent::seekLast;
          case "next" -> extent -> extent.next(given);
          case "ceiling" -> extent -> extent.seekCeiling(given);
          case "floor" -> extent -> extent.seekFloor(given);
          default ->
              throw new UsageException(
                  Wording.quoted(which) + " is not first, last, next, ceiling or floor");
        };
    boolean takesNumber = !which.equals("first") && !which.equals("last");
    if (takesNumber && number == null) {
      throw new UsageException(which + " needs " + (which.equals("next") ? "an address" : "a key"));
    }
    if (!takesNumber && number != null) {
      throw new UsageException(which + " takes no number");
    }
  }

  @Override
  void run(ExtentClient client, Output output, Terminal terminal) throws IOException {
    output.position(seek.apply(existing(client)));
  }
}
