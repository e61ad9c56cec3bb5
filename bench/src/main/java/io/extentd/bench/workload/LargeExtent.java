package io.extentd.bench.workload;

import io.extentd.KeyPattern;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Extentd;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * An extent grows past 4 GiB and is read back whole. The daemon is restarted in between, so that
 * sizes and offsets must come from its files.
 */
record LargeExtent(String name, KeyPattern pattern, long count) implements SoloWorkload {
  private static final int PAYLOAD_BYTES = 1024;
  private static final String EXTENT = "large";
  private static final Metric STORED = Metric.median("storedGiB", "stored GiB");
  private static final Metric PUT_RATE = Metric.median("putMBPerSecond", "put MB/s");

  @FunctionalInterface
  private interface Step {
    void take(Extentd daemon) throws IOException;
  }

  @Override
  public String work() {
    return ("%s messages of %d bytes in one %s extent, then a restart: payload read back and"
            + " checked a second.")
        .formatted(Markdown.count(count), PAYLOAD_BYTES, pattern);
  }

  @Override
  public String unit() {
    return "MB/s";
  }

  @Override
  public int repeats() {
    return 1;
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) {
    if (pattern == KeyPattern.TIMER) {
      TimerLoad load = new TimerLoad(count, PAYLOAD_BYTES);
      return trial(
          systems,
          site,
          daemon -> load.put(daemon.createTimers(EXTENT)),
          daemon -> load.readBack(daemon.createTimers(EXTENT)));
    }
    LogLoad load = new LogLoad(count, PAYLOAD_BYTES);
    return trial(
        systems,
        site,
        daemon -> load.put(daemon.createLog(EXTENT)),
        daemon -> load.readBack(daemon.createLog(EXTENT)));
  }

  private Trial trial(Systems systems, Site site, Step put, Step readBack) {
    return run -> {
      try (Site both = site.inner(run)) {
        Path data = Extentd.dataFolder(both);
        Sample writing;
        try (Site first = both.inner("first")) {
          Extentd daemon = Extentd.start(systems.installation(), first, data);
          writing = Meter.addPeakMemory(new Sample(speed(put, daemon, first)), daemon);
        }
        Extentd daemon = Extentd.start(systems.installation(), both, data);
        Sample sample =
            new Sample(speed(readBack, daemon, both))
                .add(PUT_RATE, writing.figure())
                .add(STORED, daemon.open(EXTENT, pattern).info().bytes() / Meter.MIB / 1024);
        return Meter.addPeakMemory(sample, daemon).addPeaksOf(writing);
      }
    };
  }

  private double speed(Step step, Extentd daemon, Site site) throws IOException {
    Meter meter = Meter.start(daemon, site);
    step.take(daemon);
    meter.stop();
    return meter.perSecond(count * PAYLOAD_BYTES) / 1e6;
  }

  @Override
  public List<Target> targets(Row ours) {
    return List.of(Target.atLeast("the size read back whole in GiB", ours.detail(STORED), 4));
  }
}
