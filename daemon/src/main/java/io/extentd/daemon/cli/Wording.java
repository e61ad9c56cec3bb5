package io.extentd.daemon.cli;

import io.extentd.Retention;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Puts values into words for people. Thread-safe. */
final class Wording {
  private static final int MAX_QUOTED_CHARS = 60;
  private static final String[] SIZE_UNITS = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  private static final String[] TIME_UNITS = {"d", "h", "m", "s", "ms"};
  private static final long[] TIME_UNIT_MILLIS = {86_400_000, 3_600_000, 60_000, 1000, 1};

  private Wording() {}

  /** Quotes input in an error, cut short if it is long. */
  static String quoted(String text) {
    return text.length() <= MAX_QUOTED_CHARS
        ? '"' + text + '"'
        : '"' + text.substring(0, MAX_QUOTED_CHARS) + "...\"";
  }

  static String messages(long count) {
    return count + (count == 1 ? " message" : " messages");
  }

  static String files(long count) {
    return count + (count == 1 ? " file" : " files");
  }

  static String size(long bytes) {
    int unit = (Long.SIZE - 1 - Long.numberOfLeadingZeros(Math.max(1, bytes))) / 10;
    long unitBytes = 1L << (10 * unit);
    return bytes % unitBytes == 0
        ? bytes / unitBytes + " " + SIZE_UNITS[unit]
        : String.format(Locale.ROOT, "%.1f %s", (double) bytes / unitBytes, SIZE_UNITS[unit]);
  }

  /** Writes a duration of a millisecond or more as the options take it, such as {@code 1h30m}. */
  static String duration(Duration duration) {
    StringBuilder text = new StringBuilder();
    long millis = duration.toMillis();
    for (int unit = 0; unit < TIME_UNITS.length; unit++) {
      if (millis >= TIME_UNIT_MILLIS[unit]) {
        text.append(millis / TIME_UNIT_MILLIS[unit]).append(TIME_UNITS[unit]);
        millis %= TIME_UNIT_MILLIS[unit];
      }
    }
    return text.toString();
  }

  static String retention(Retention retention) {
    List<String> rules = new ArrayList<>();
    if (!retention.maxAge().isZero()) {
      rules.add("max age " + duration(retention.maxAge()));
    }
    if (retention.maxBytes() != 0) {
      rules.add("max size " + size(retention.maxBytes()));
    }
    if (retention.untilConsumed()) {
      rules.add("until consumed");
    }
    return rules.isEmpty() ? "keep all" : String.join(", ", rules);
  }
}
