package io.extentd.bench.workload;

import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import java.util.List;

/** A workload that holds extentd to a promise of its own, with no peer. */
interface SoloWorkload extends Workload {
  List<Target> targets(Row ours);

  @Override
  default List<Target> targets(Standings standings) {
    return standings.row(Entrant.EXTENTD).map(this::targets).orElse(List.of());
  }

  @Override
  default List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD);
  }
}
