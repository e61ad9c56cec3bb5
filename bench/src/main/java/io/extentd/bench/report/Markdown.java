package io.extentd.bench.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Writes a result as Markdown that also lines up in a terminal. Thread-safe. */
public final class Markdown {
  private Markdown() {}

  public static String format(Result result) {
    StringBuilder text = new StringBuilder();
    text.append("### ").append(result.workload()).append("\n\n");
    text.append(result.work()).append("\n\n");
    if (!result.rows().isEmpty()) {
      text.append(table(cells(result))).append('\n');
    }
    result.targets().forEach(target -> text.append(verdict(target)));
    for (String failure : result.failures()) {
      text.append("- **FAILED**: ").append(failure.lines().findFirst().orElse("")).append('\n');
    }
    return text.toString();
  }

  /** Writes a number to three significant digits, or in full if it has more before the point. */
  public static String number(double value) {
    if (!Double.isFinite(value) || Math.abs(value) >= 100) {
      return String.format(Locale.ROOT, "%,.0f", value);
    }
    return BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }

  /** Writes a whole number with its thousands set apart. */
  public static String count(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }

  private static String verdict(Target target) {
    return "- %s: %s is %s; the target is %s %s\n"
        .formatted(
            target.met() ? "met" : "**missed**",
            target.name(),
            number(target.value()),
            target.side() == Target.Side.AT_LEAST ? "at least" : "at most",
            number(target.bound()));
  }

  private static List<List<String>> cells(Result result) {
    Set<Metric> metrics = new LinkedHashSet<>();
    result.rows().forEach(row -> metrics.addAll(row.details().keySet()));
    List<String> headings = new ArrayList<>(List.of("system", result.unit(), "spread (runs)"));
    metrics.forEach(metric -> headings.add(metric.heading()));
    List<List<String>> lines = new ArrayList<>(List.of(headings));
    for (Row row : result.rows()) {
      String spread =
          "%s to %s (%d)".formatted(number(row.min()), number(row.max()), row.samples().size());
      List<String> line =
          new ArrayList<>(List.of(row.entrant().label(), number(row.figure()), spread));
      Map<Metric, Double> details = row.details();
      metrics.forEach(
          metric -> line.add(details.containsKey(metric) ? number(details.get(metric)) : ""));
      lines.add(line);
    }
    return lines;
  }

  private static String table(List<List<String>> lines) {
    int[] widths = new int[lines.get(0).size()];
    for (List<String> line : lines) {
      for (int i = 0; i < widths.length; i++) {
        widths[i] = Math.max(widths[i], line.get(i).length());
      }
    }
    List<String> rule =
        IntStream.range(0, widths.length)
            .mapToObj(i -> "-".repeat(widths[i] - 1) + (i == 0 ? "-" : ":"))
            .toList();
    StringBuilder table = new StringBuilder(line(lines.get(0), widths)).append(line(rule, widths));
    lines.stream().skip(1).forEach(cells -> table.append(line(cells, widths)));
    return table.toString();
  }

  private static String line(List<String> cells, int[] widths) {
    return IntStream.range(0, widths.length)
        .mapToObj(
            i -> {
              String padding = " ".repeat(widths[i] - cells.get(i).length());
              return i == 0 ? cells.get(i) + padding : padding + cells.get(i);
            })
        .collect(Collectors.joining(" | ", "| ", " |\n"));
  }
}
