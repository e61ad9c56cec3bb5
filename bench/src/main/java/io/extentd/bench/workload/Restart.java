package io.extentd.bench.workload;

import io.extentd.KeyPattern;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Standings;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Extentd;
import java.io.IOException;
import java.util.List;

/** The daemon is killed just after a burst of puts, and started again on the same folder. */
record Restart(long count) implements Workload {
  private static final int PAYLOAD_BYTES = 1024;
  private static final int BASELINE_DIVISOR = 10;
  private static final int BURST_DIVISOR = 100;
  private static final String EXTENT = "stored";

  @Override
  public String name() {
    return "restart";
  }

  @Override
  public String work() {
    return ("%s messages of %d bytes stored, and a tenth of that in the baseline: time from"
            + " kill -9 to the first read served.")
        .formatted(Markdown.count(count), PAYLOAD_BYTES);
  }

  @Override
  public String unit() {
    return "ms";
  }

  @Override
  public List<Entrant> entrants() {
    return List.of(Entrant.EXTENTD, Entrant.BASELINE);
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) throws IOException {
    long stored = entrant == Entrant.BASELINE ? count / BASELINE_DIVISOR : count;
    return new Lives(
        systems,
        site,
        new LogLoad(stored, PAYLOAD_BYTES),
        new LogLoad(count / BURST_DIVISOR, PAYLOAD_BYTES));
  }

  @Override
  public List<Target> targets(Standings standings) {
    return standings.against(Entrant.BASELINE, Target.Side.AT_MOST, 2).stream().toList();
  }

  /** One daemon after another on one folder. */
  private static final class Lives implements Trial {
    private final Systems systems;
    private final Site site;
    private final LogLoad stored;
    private final LogLoad burst;
    private Site life;
    private Extentd daemon;

    Lives(Systems systems, Site site, LogLoad stored, LogLoad burst) throws IOException {
      this.systems = systems;
      this.site = site;
      this.stored = stored;
      this.burst = burst;
      life = site.inner("life");
      daemon = Extentd.start(systems.installation(), life, Extentd.dataFolder(site));
      stored.put(daemon.createLog(EXTENT));
    }

    @Override
    public Sample run(String name) throws IOException {
      // An idle daemon would have nothing to recover.
      burst.put(daemon.createLog(name));
      Sample before = Meter.addPeakMemory(new Sample(0), daemon);
      Site ended = life;
      life = site.inner("life");

      long start = System.nanoTime();
      daemon.kill();
      daemon = Extentd.start(systems.installation(), life, Extentd.dataFolder(site));
      daemon.open(EXTENT, KeyPattern.INCREASING).get(stored.count() - 1);
      Sample sample = new Sample((System.nanoTime() - start) / 1e6);

      ended.close();
      burst.readBack(daemon.createLog(name));
      stored.readBack(daemon.createLog(EXTENT));
      return Meter.addPeakMemory(sample, daemon).addPeaksOf(before);
    }
  }
}
