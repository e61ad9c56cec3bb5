package io.extentd.daemon.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/**
 * A metric as Prometheus knows it. The table is {@code metrics.txt}, beside this class.
 *
 * @param source the name in the registry; or, if there is a label and no {@link Labelled} has that
 *     name, what those names start with, and the rest of each is the label's value
 * @param name as it is exposed, without the {@code _total} of a counter
 */
record Family(String source, String name, Kind kind, List<String> labels, String help) {
  /** The type, in Prometheus's sense. */
  enum Kind {
    COUNTER,
    GAUGE,
    SUMMARY
  }

  static final List<Family> ALL = load();

  boolean includes(String registered) {
    return labels.isEmpty() ? registered.equals(source) : registered.startsWith(source + ".");
  }

  private static List<Family> load() {
    try (InputStream in = Objects.requireNonNull(Family.class.getResourceAsStream("metrics.txt"))) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.isBlank() && !line.startsWith("#"))
          .map(Family::parse)
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Family parse(String line) {
    String[] cells = line.split(" +", 4);
    String[] nameAndLabel = cells[2].split("[{}]", -1);
    return new Family(
        cells[0],
        "extentd_" + nameAndLabel[0],
        Kind.valueOf(cells[1].toUpperCase(Locale.ROOT)),
        nameAndLabel.length > 1 ? List.of(nameAndLabel[1].split(",", -1)) : List.of(),
        cells[3]);
  }
}
