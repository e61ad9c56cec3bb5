package io.extentd.bench.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Draws how many times better than its best peer extentd is in each workload, from the benchmark's
 * JSON lines. A workload's later line replaces its earlier one. Not thread-safe.
 */
public final class Chart {
  private static final Pattern BEST_PEER = Pattern.compile("ratio to the best peer \\((\\w+)\\)");
  private static final int WIDTH = 820;
  private static final int LEFT = 130;
  private static final int PLOT = 400;
  private static final int TOP = 72;
  private static final int ROW = 28;

  private record Bar(String workload, String peer, double times, double target, boolean met) {}

  private final Map<String, Bar> bars = new LinkedHashMap<>();

  /** Takes the output of {@code --json}. */
  public void add(String jsonLines) throws IOException {
    ObjectMapper mapper = new ObjectMapper();
    for (String text : jsonLines.lines().toList()) {
      JsonNode line = mapper.readTree(text);
      for (JsonNode target : line.path("targets")) {
        Matcher name = BEST_PEER.matcher(target.path("name").asText());
        if (name.matches()) {
          String workload = line.path("workload").asText();
          bars.put(workload, bar(workload, name.group(1), target));
        }
      }
    }
  }

  // Where less is better the ratio is turned over, so that longer is better for every bar.
  private static Bar bar(String workload, String peer, JsonNode target) {
    double value = target.path("value").asDouble();
    boolean met = target.path("met").asBoolean();
    return target.has("atLeast")
        ? new Bar(workload, peer, value, target.path("atLeast").asDouble(), met)
        : new Bar(workload, peer, 1 / value, 1 / target.path("atMost").asDouble(), met);
  }

  public boolean isEmpty() {
    return bars.isEmpty();
  }

  /** Returns a picture that needs no other file. */
  public String svg() {
    int bottom = TOP + ROW * bars.size();
    StringBuilder svg = new StringBuilder();
    svg.append(
        format(
            """
            <svg xmlns="http://www.w3.org/2000/svg" width="%1$d" height="%2$d" viewBox="0 0 %1$d %2$d" \
            font-family="sans-serif" font-size="13" fill="#1f2328">
            <rect width="%1$d" height="%2$d" fill="#ffffff"/>
            <text x="16" y="28" font-size="16" font-weight="bold">extentd against the best peer, at equal durability</text>
            <text x="16" y="50" fill="#59636e">Times better, on a log scale. The black mark is the target.</text>
            """,
            WIDTH, bottom + 36));
    Axis axis = axis();
    for (int power = axis.low; power <= axis.high; power++) {
      double x = axis.x(Math.pow(2, power));
      svg.append(box(x, TOP - 4, 1, bottom - TOP + 8, power == 0 ? "#59636e" : "#d8dee4"));
      svg.append(
          text(x, bottom + 20, "middle", power < 0 ? "1/" + (1L << -power) : "" + (1L << power)));
    }
    int y = TOP;
    for (Bar bar : bars.values()) {
      double from = Math.min(axis.x(1), axis.x(bar.times));
      double length = Math.abs(axis.x(bar.times) - axis.x(1));
      svg.append(text(LEFT - 12, y + 18, "end", bar.workload));
      svg.append(box(from, y + 6, length, 16, bar.met ? "#2f7ed8" : "#e08a1e"));
      svg.append(box(axis.x(bar.target) - 1, y + 2, 3, 24, "#1f2328"));
      String verdict =
          "%s x %s; target %s %s"
              .formatted(
                  Markdown.number(bar.times),
                  bar.peer,
                  Markdown.number(bar.target),
                  bar.met ? "met" : "missed");
      svg.append(text(LEFT + PLOT + 16, y + 18, "start", verdict));
      y += ROW;
    }
    return svg.append("</svg>\n").toString();
  }

  /** The powers of two between which the bars lie. */
  private record Axis(int low, int high) {
    double x(double times) {
      return LEFT + PLOT * (log2(times) - low) / (high - low);
    }
  }

  private Axis axis() {
    double low = 0;
    double high = 1;
    for (Bar bar : bars.values()) {
      low = Math.min(low, log2(bar.times));
      high = Math.max(high, log2(Math.max(bar.times, bar.target)));
    }
    return new Axis((int) Math.floor(low), (int) Math.ceil(high));
  }

  // A ratio that JSON rounded to zero still has to fit.
  private static double log2(double times) {
    return Math.max(-10, Math.min(10, Math.log(times) / Math.log(2)));
  }

  private static String box(double x, int y, double width, int height, String colour) {
    return format(
        "<rect x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\" fill=\"%s\"/>\n",
        x, y, width, height, colour);
  }

  private static String text(double x, int y, String anchor, String words) {
    String escaped = words.replace("&", "&amp;").replace("<", "&lt;");
    return format(
        "<text x=\"%.1f\" y=\"%d\" text-anchor=\"%s\">%s</text>\n", x, y, anchor, escaped);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency for one use.
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
