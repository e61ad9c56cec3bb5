package io.extentd.daemon.cli;

import io.extentd.ExtentException;
import io.extentd.Retention;
import io.extentd.extent.settings.Units;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give a retention. */
final class RetentionOptions {
  @Option(
      names = "--max-age",
      paramLabel = "DURATION",
      description = "Purge messages this long after they were stored or fell due, such as 7d.")
  @Nullable Duration maxAge;

  @Option(
      names = "--max-size",
      paramLabel = "SIZE",
      description = "Purge the oldest messages above this size, such as 10GiB.")
  @Nullable String maxSize;

  @Option(
      names = "--until-consumed",
      description = "Purge messages once all named consumers have committed them.")
  boolean untilConsumed;

  @Option(names = "--keep-all", description = "Purge nothing automatically.")
  boolean keepAll;

  /** Returns the retention, or null if no option was given. */
  @Nullable Retention retention() {
    if (maxAge == null && maxSize == null && !untilConsumed) {
      return keepAll ? Retention.KEEP_ALL : null;
    }
    if (keepAll) {
      throw new UsageException("--keep-all goes with no other retention option");
    }
    long maxBytes = maxSize == null ? 0 : Values.ofOption("--max-size", maxSize, Units::parseBytes);
    // To the store zero means no limit, which is the opposite of what the words say.
    if ((maxSize != null && maxBytes == 0) || (maxAge != null && maxAge.isZero())) {
      throw new UsageException("a limit must be above 0; for no limit, leave its option out");
    }
    try {
      return new Retention(maxAge == null ? Duration.ZERO : maxAge, maxBytes, untilConsumed);
    } catch (ExtentException e) {
      throw new UsageException(e.detail());
    }
  }
}
