package io.extentd.bench.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;

/** Writes a result as one JSON object for each system. Thread-safe. */
public final class JsonLines {
  private JsonLines() {}

  public static String format(Result result) {
    StringBuilder lines = new StringBuilder();
    for (Row row : result.rows()) {
      ObjectNode line =
          JsonNodeFactory.instance
              .objectNode()
              .put("workload", result.workload())
              .put("system", row.entrant().toString())
              .put("figure", rounded(row.figure()))
              .put("unit", result.unit())
              .put("label", row.entrant().label())
              .put("work", result.work())
              .put("min", rounded(row.min()))
              .put("max", rounded(row.max()));
      ArrayNode runs = line.putArray("runs");
      row.figures().forEach(figure -> runs.add(rounded(figure)));
      row.details().forEach((metric, value) -> line.put(metric.key(), rounded(value)));
      if (row.entrant() == Entrant.EXTENTD) {
        ArrayNode targets = line.putArray("targets");
        result.targets().forEach(target -> write(target, targets.addObject()));
      }
      lines.append(line).append('\n');
    }
    return lines.toString();
  }

  private static void write(Target target, ObjectNode node) {
    node.put("name", target.name())
        .put("value", rounded(target.value()))
        .put(target.side() == Target.Side.AT_LEAST ? "atLeast" : "atMost", target.bound())
        .put("met", target.met());
  }

  private static double rounded(double value) {
    return Math.rint(value * 1e4) / 1e4;
  }
}
