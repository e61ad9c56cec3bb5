package io.extentd.bench.workload;

import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.bench.check.Payloads;
import io.extentd.bench.check.Tally;
import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import io.extentd.bench.host.Volume;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Extentd;
import io.extentd.bench.system.Pages;
import io.extentd.client.Appender;
import io.extentd.client.RemoteExtent;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/**
 * Disk use while a producer puts as fast as it can and purges keep the live data at one size.
 *
 * <p>Time is counted in puts, so the live size is the same on any machine. Each message has a
 * lifetime, and its key sorts by when that ends, as a timer's does. Lifetimes are equal on an
 * increasing extent, and random on a random one.
 */
record SteadyPurge(String name, KeyPattern pattern, long count) implements SoloWorkload {
  private static final int PAYLOAD_BYTES = 1024;
  private static final int TURNOVERS = 8;
  private static final int PURGES = 200;
  private static final int SEQUENCE_BITS = 31;

  private static final Metric LIVE = Metric.median("liveMiB", "live MiB");
  private static final Metric EARLIER = Metric.median("thirdQuarterMiB", "3rd quarter MiB");
  private static final Metric LATER = Metric.median("lastQuarterMiB", "4th quarter MiB");
  private static final Metric MOST = Metric.peak("peakDiskMiB", "peak disk MiB");

  @Override
  public String work() {
    return ("%s messages of %d bytes to one %s extent, purged so that an eighth are live: mean disk"
            + " use in the last quarter of the run, over the live payload.")
        .formatted(Markdown.count(count), PAYLOAD_BYTES, pattern);
  }

  @Override
  public String unit() {
    return "disk/live";
  }

  @Override
  public int repeats() {
    return 1;
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) {
    return run -> {
      try (Site fresh = site.inner(run)) {
        return measure(systems.startExtentd(fresh), fresh);
      }
    };
  }

  private Sample measure(Extentd daemon, Site site) throws IOException {
    RemoteExtent extent = daemon.open("steady", pattern);
    Meter meter = Meter.start(daemon, site);
    double[] usedMib = putAndPurge(extent, daemon.process().orElseThrow(), site);
    meter.stop();

    Tally left = new Tally();
    Pages.scan(extent, (key, payload) -> left.add(payload));
    left.verify(Tally.of(PAYLOAD_BYTES, LongStream.range(0, count).filter(i -> end(i) > count)));

    double liveMib = left.count() * PAYLOAD_BYTES / Meter.MIB;
    Sample sample =
        new Sample(meanOfQuarter(usedMib, 3) / liveMib)
            .add(LIVE, liveMib)
            .add(EARLIER, meanOfQuarter(usedMib, 2))
            .add(LATER, meanOfQuarter(usedMib, 3))
            .add(MOST, Arrays.stream(usedMib).max().orElseThrow())
            .add(Meter.RATE, meter.perSecond(count));
    meter.addCosts(sample, count);
    return meter.addWrites(sample, count * PAYLOAD_BYTES);
  }

  /** Returns the disk use just before each purge, when it is at its highest. */
  private double[] putAndPurge(RemoteExtent extent, ServerProcess daemon, Site site)
      throws IOException {
    double[] usedMib = new double[PURGES];
    Payloads payloads = new Payloads(PAYLOAD_BYTES);
    long sequence = 0;
    try (Appender appender = extent.appender()) {
      for (int step = 0; step < PURGES; step++) {
        for (; sequence < count * (step + 1) / PURGES; sequence++) {
          long key = (end(sequence) << SEQUENCE_BITS) | sequence;
          appender.append(key, payloads.get(sequence), 0, PAYLOAD_BYTES);
        }
        appender.flush();
        usedMib[step] = Volume.usedBytes(Extentd.dataFolder(site), daemon) / Meter.MIB;
        Position lastEnded = extent.seekFloor(((sequence + 1) << SEQUENCE_BITS) - 1);
        if (lastEnded.exists()) {
          extent.purge(lastEnded.address());
        }
      }
    }
    return usedMib;
  }

  /** Returns after how many puts a message's life ends. */
  private long end(long sequence) {
    long mean = count / TURNOVERS;
    return sequence
        + 1
        + (pattern == KeyPattern.RANDOM ? Payloads.scatter(sequence, 2 * mean) : mean);
  }

  private static double meanOfQuarter(double[] values, int quarter) {
    int length = values.length / 4;
    return Arrays.stream(values, quarter * length, (quarter + 1) * length).average().orElseThrow();
  }

  @Override
  public List<Target> targets(Row ours) {
    double growth = ours.detail(LATER) / ours.detail(EARLIER);
    return List.of(
        Target.atMost("disk use over live data", ours.figure(), 2),
        Target.atMost("the last quarter's disk use over the third's", growth, 1.15));
  }
}
