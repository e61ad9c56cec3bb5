package io.extentd.daemon.cli;

import io.extentd.Due;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give a due time. */
final class DueOptions {
  @Option(
      names = "--delay",
      paramLabel = "DURATION",
      description = "Due after this long: 250ms, 90s, 5m, 6h, 30d, 1h30m or PT90S.")
  @Nullable Duration delay;

  @Option(
      names = "--at",
      paramLabel = "TIME",
      description = "Due at this time, such as 2027-01-01T09:00:00Z.")
  @Nullable Instant at;

  @Nullable Due due() {
    if (delay != null && at != null) {
      throw new UsageException("give --delay or --at, not both");
    }
    if (delay != null) {
      return Due.after(delay);
    }
    return at != null ? Due.at(at) : null;
  }
}
