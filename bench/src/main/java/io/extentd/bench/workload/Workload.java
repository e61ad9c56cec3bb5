package io.extentd.bench.workload;

import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import java.io.IOException;
import java.util.List;

/** One kind of work at one size, done alike on several systems. Immutable. */
public interface Workload {
  String name();

  /** Returns a sentence on the work, with its sizes, and on what the figure is. */
  String work();

  String unit();

  List<Entrant> entrants();

  /** Returns how many runs each system gets unless the user says otherwise. */
  default int repeats() {
    return 3;
  }

  /** Starts a system in a site, and loads and warms it. */
  Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException;

  /** Returns the targets that can be judged from the rows there are. */
  List<Target> targets(Standings standings);

  /** Returns the target for extentd's memory, which every workload has. */
  default Target memoryTarget(Row ours) {
    return Target.atMost("peak anonymous memory in MiB", ours.detail(Meter.PEAK_ANONYMOUS), 512);
  }
}
