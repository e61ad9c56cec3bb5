package io.extentd.bench.report;

import io.extentd.bench.report.Target.Side;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The rows of one workload. A system that was left out, or failed, has none. */
public record Standings(List<Row> rows) {
  public Optional<Row> row(Entrant entrant) {
    return rows.stream().filter(row -> row.entrant() == entrant).findFirst();
  }

  /**
   * Compares extentd's figure with the best peer's: the highest if ours should be at least some
   * multiple of it, otherwise the lowest. Empty unless both ran.
   */
  public Optional<Target> againstBestPeer(Side side, double ratio) {
    Comparator<Row> rising = Comparator.comparingDouble(Row::figure);
    return rows.stream()
        .filter(row -> row.entrant().role() == Entrant.Role.PEER)
        .max(side == Side.AT_LEAST ? rising : rising.reversed())
        .flatMap(best -> compare(best, "the best peer (" + best.entrant() + ")", side, ratio));
  }

  /** Compares a detail in which less is better with the lowest peer's. Empty unless both ran. */
  public Optional<Target> againstLowestPeer(Metric metric, double ratio) {
    return rows.stream()
        .filter(row -> row.entrant().role() == Entrant.Role.PEER)
        .min(Comparator.comparingDouble(row -> row.detail(metric)))
        .flatMap(best -> compareDetail(best, metric, ratio));
  }

  private Optional<Target> compareDetail(Row other, Metric metric, double ratio) {
    String name =
        "ratio of " + metric.heading() + " to the lowest peer's (" + other.entrant() + ")";
    return row(Entrant.EXTENTD)
        .map(ours -> Target.atMost(name, ours.detail(metric) / other.detail(metric), ratio));
  }

  /** Compares extentd's figure with another row's. Empty unless both ran. */
  public Optional<Target> against(Entrant other, Side side, double ratio) {
    return row(other).flatMap(row -> compare(row, other.toString(), side, ratio));
  }

  private Optional<Target> compare(Row other, String name, Side side, double ratio) {
    return row(Entrant.EXTENTD)
        .map(ours -> new Target("ratio to " + name, ours.figure() / other.figure(), side, ratio));
  }
}
