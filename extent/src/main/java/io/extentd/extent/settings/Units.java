package io.extentd.extent.settings;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.Locale;

/** Reads sizes and durations as people write them. Thread-safe. */
public final class Units {
  private static final BigDecimal NANOS_PER_SECOND = BigDecimal.valueOf(1_000_000_000);

  private Units() {}

  /**
   * Reads a size such as {@code 4096}, {@code 64KiB}, {@code 1.5GiB} or {@code 1GB}, in any case.
   * KB to TB are powers of 1,000. KiB to TiB, and the bare letters K to T, are powers of 1,024.
   *
   * @throws IllegalArgumentException if the text is not a whole number of bytes below 8 EiB
   */
  public static long parseBytes(String text) {
    String size = text.strip().toLowerCase(Locale.ROOT);
    int unitStart = endOfNumber(size, 0);
    try {
      BigDecimal unitBytes = BigDecimal.valueOf(bytesIn(size.substring(unitStart).strip()));
      return new BigDecimal(size.substring(0, unitStart)).multiply(unitBytes).longValueExact();
    } catch (IllegalArgumentException | ArithmeticException e) {
      throw new IllegalArgumentException(
          "\"" + text + "\" is not a size; write it like 4096, 64KiB, 256MiB or 1GB", e);
    }
  }

  /**
   * Reads a duration such as {@code 250ms}, {@code 90s}, {@code 5m}, {@code 6h}, {@code 30d},
   * {@code 1h30m} or, in ISO 8601, {@code PT1H30M}. Only {@code 0} needs no unit.
   *
   * @throws IllegalArgumentException if the text is not a duration, or is a negative one
   */
  public static Duration parseDuration(String text) {
    String duration = text.strip().toLowerCase(Locale.ROOT);
    if (duration.equals("0")) {
      return Duration.ZERO;
    }
    try {
      Duration parsed = duration.startsWith("p") ? Duration.parse(duration) : sumOfTerms(duration);
      if (parsed.isNegative()) {
        throw new IllegalArgumentException("negative");
      }
      return parsed;
    } catch (IllegalArgumentException | ArithmeticException | DateTimeParseException e) {
      throw new IllegalArgumentException(
          "\""
              + text
              + "\" is not a duration; write it like 250ms, 90s, 5m, 6h, 30d, 1h30m or PT90S",
          e);
    }
  }

  private static Duration sumOfTerms(String text) {
    BigDecimal nanos = BigDecimal.ZERO;
    int at = 0;
    do {
      int unitStart = endOfNumber(text, at);
      BigDecimal number = new BigDecimal(text.substring(at, unitStart));
      at = unitStart;
      while (at < text.length() && !isDigit(text.charAt(at))) {
        at++;
      }
      long unitNanos = nanosIn(text.substring(unitStart, at).strip());
      nanos = nanos.add(number.multiply(BigDecimal.valueOf(unitNanos)));
    } while (at < text.length());
    BigDecimal[] parts = nanos.divideAndRemainder(NANOS_PER_SECOND);
    return Duration.ofSeconds(parts[0].longValueExact(), parts[1].longValueExact());
  }

  private static int endOfNumber(String text, int start) {
    int end = start;
    while (end < text.length() && (isDigit(text.charAt(end)) || text.charAt(end) == '.')) {
      end++;
    }
    return end;
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }

  private static long bytesIn(String unit) {
    return switch (unit) {
      case "", "b" -> 1;
      case "k", "kib" -> 1L << 10;
      case "m", "mib" -> 1L << 20;
      case "g", "gib" -> 1L << 30;
      case "t", "tib" -> 1L << 40;
      case "kb" -> 1_000L;
      case "mb" -> 1_000_000L;
      case "gb" -> 1_000_000_000L;
      case "tb" -> 1_000_000_000_000L;
      default -> throw new IllegalArgumentException("unknown unit \"" + unit + "\"");
    };
  }

  private static long nanosIn(String unit) {
    return switch (unit) {
      case "ns" -> 1;
      case "us" -> 1_000L;
      case "ms" -> 1_000_000L;
      case "s" -> 1_000_000_000L;
      case "m" -> 60_000_000_000L;
      case "h" -> 3_600_000_000_000L;
      case "d" -> 86_400_000_000_000L;
      default -> throw new IllegalArgumentException("unknown unit \"" + unit + "\"");
    };
  }
}
