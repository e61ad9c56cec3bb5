package io.extentd.daemon.cli;

import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.extent.settings.Units;
import io.extentd.format.Names;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Arrays;
import java.util.function.Function;

/**
 * Reads the values in arguments and in JSON input. One that cannot be read is an {@link
 * IllegalArgumentException} that says how to write it. Thread-safe.
 */
final class Values {
  private static final char UNDECODABLE = 0xFFFD;
  private static final int DATE_CHARS = "2027-01-01".length();

  private Values() {}

  /** Reads an option's text, where picocli cannot choose the parser by the option's type. */
  static <T> T ofOption(String option, String text, Function<String, T> parser) {
    try {
      return parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw new UsageException("invalid value for " + option + ": " + e.getMessage());
    } catch (ExtentException e) {
      throw new UsageException("invalid value for " + option + ": " + e.detail());
    }
  }

  static ExtentId extentId(String nameOrUuid) {
    return ExtentId.of(decoded(nameOrUuid));
  }

  static String consumerName(String name) {
    Names.encode(decoded(name), "a consumer");
    return name;
  }

  /** The JVM gives the same character for all bytes that are not UTF-8, so names would collide. */
  private static String decoded(String name) {
    if (name.indexOf(UNDECODABLE) >= 0) {
      throw new IllegalArgumentException(
          Wording.quoted(name) + " is not UTF-8; set the terminal or script to that encoding");
    }
    return name;
  }

  static long unsigned(String text) {
    try {
      return Long.parseUnsignedLong(text.strip());
    } catch (NumberFormatException e) {
      throw new IllegalArgumentException(
          Wording.quoted(text) + " is not a whole number from 0 to 2^64-1, in decimal digits", e);
    }
  }

  /** Reads ISO 8601, or RFC 3339 with its space. A time with no zone would be a guess. */
  static Instant instant(String text) {
    StringBuilder time = new StringBuilder(text.strip());
    if (time.length() > DATE_CHARS && time.charAt(DATE_CHARS) == ' ') {
      time.setCharAt(DATE_CHARS, 'T');
    }
    try {
      // Java wants a colon in the offset, which ISO 8601 and date(1)'s %z leave out.
      String withColon = time.toString().replaceFirst("([+-]\\d\\d)(\\d\\d)$", "$1:$2");
      return OffsetDateTime.parse(withColon).toInstant();
    } catch (DateTimeException e) {
      throw new IllegalArgumentException(
          Wording.quoted(text)
              + " is not a time with a zone; write it like 2027-01-01T09:00:00Z or"
              + " 2027-01-01T10:00:00+01:00",
          e);
    }
  }

  /** Reads an instant, or a duration before now. */
  static Instant pastTime(String text) {
    if (text.indexOf('-') > 0) {
      return instant(text);
    }
    try {
      return Instant.now().minus(Units.parseDuration(text));
    } catch (IllegalArgumentException | ArithmeticException | DateTimeException e) {
      throw new IllegalArgumentException(
          Wording.quoted(text)
              + " is neither a time like 2027-01-01T09:00:00Z nor a duration ago like 15m",
          e);
    }
  }

  /** Reads the name of an enum's constant, in any case. */
  static <E extends Enum<E>> E of(Class<E> type, String text) {
    E[] choices = type.getEnumConstants();
    for (E choice : choices) {
      if (choice.name().equalsIgnoreCase(text)) {
        return choice;
      }
    }
    throw new IllegalArgumentException(
        Wording.quoted(text) + " is not one of " + Arrays.toString(choices));
  }
}
