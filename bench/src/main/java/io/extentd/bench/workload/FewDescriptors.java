package io.extentd.bench.workload;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.Site;
import io.extentd.bench.report.Entrant;
import io.extentd.bench.report.Markdown;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Row;
import io.extentd.bench.report.Sample;
import io.extentd.bench.report.Target;
import io.extentd.bench.system.Extentd;
import io.extentd.bench.system.Installation;
import io.extentd.client.ExtentClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Far more extents, and more connections, than the daemon has file descriptors. */
record FewDescriptors(long count) implements SoloWorkload {
  private static final int DESCRIPTORS = 1024;
  private static final int CONNECTIONS = 1100;
  private static final double MAX_MILLIS = 5000;
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final String NAME = "extent";
  private static final Metric STOP = Metric.median("stopMillis", "stop ms");

  @Override
  public String name() {
    return "few-descriptors";
  }

  @Override
  public String work() {
    return ("%s extents are written and read with %s file descriptors, beside %s idle connections,"
            + " and read again after a restart: the time from the start to the first answer.")
        .formatted(Markdown.count(count), Markdown.count(DESCRIPTORS), Markdown.count(CONNECTIONS));
  }

  @Override
  public String unit() {
    return "ms";
  }

  @Override
  public Trial prepare(Entrant entrant, Systems systems, Site site) {
    Installation limited = systems.installation().limited("-n", DESCRIPTORS);
    return run -> {
      try (Site fresh = site.inner(run)) {
        return measure(limited, fresh);
      }
    };
  }

  private Sample measure(Installation installation, Site site) throws IOException {
    Path data = Extentd.dataFolder(site);
    Extentd first = Extentd.start(installation, site, data);
    try (Site users = site.inner("users")) {
      useInACrowd(first, users);
    }
    Sample before = Meter.addPeakMemory(new Sample(0), first);

    long stopping = System.nanoTime();
    first.stop();
    long starting = System.nanoTime();
    Extentd second = Extentd.start(installation, site, data);
    ExtentClient client = site.own(ExtentClient.connect(second.address()));
    client.list(null, 1);
    Sample sample = new Sample((System.nanoTime() - starting) / 1e6);

    new ExtentLoad(client, NAME, count).readBack();
    sample.add(STOP, (starting - stopping) / 1e6);
    return Meter.addPeakMemory(sample, second).addPeaksOf(before);
  }

  private void useInACrowd(Extentd daemon, Site site) throws IOException {
    ExtentClient client = site.own(ExtentClient.connect(daemon.address()));
    for (int i = 0; i < CONNECTIONS; i++) {
      site.own(new Socket(InetAddress.getLoopbackAddress(), daemon.port()));
    }
    requireRefusal(daemon);
    ExtentLoad extents = new ExtentLoad(client, NAME, count);
    extents.put();
    // A bulk put opens its chunk twice, and the folder.
    client
        .open(ExtentId.named("bulk"), OpenOptions.of(KeyPattern.INCREASING))
        .put(new byte[1 << 20]);
    extents.readBack();
  }

  private static void requireRefusal(Extentd daemon) {
    try {
      ExtentClient.builder(daemon.address()).connectTimeout(PATIENCE).connect().close();
    } catch (ExtentException e) {
      if (e.code() == ErrorCode.LIMIT_EXCEEDED && e.detail().contains("ulimit -n")) {
        return;
      }
      throw e;
    }
    throw new RunFailedException("the daemon took more connections than it has descriptors");
  }

  @Override
  public List<Target> targets(Row ours) {
    return List.of(
        Target.atMost("start in ms", ours.figure(), MAX_MILLIS),
        Target.atMost("stop in ms", ours.detail(STOP), MAX_MILLIS));
  }
}
