package io.extentd.bench.workload;

import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import io.extentd.bench.host.Volume;
import io.extentd.bench.report.Metric;
import io.extentd.bench.report.Sample;
import io.extentd.bench.system.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.OptionalLong;

/** The time and resources that a stretch of work takes, counted alike for all. Not thread-safe. */
final class Meter {
  /** The most anonymous resident memory that the server has had. */
  static final Metric PEAK_ANONYMOUS = Metric.peak("peakAnonymousMiB", "peak anon MiB");

  static final double MIB = 1 << 20;
  static final Metric RATE = Metric.median("messagesPerSecond", "messages/s");

  static final Metric PEAK_RESIDENT = Metric.peak("peakResidentMiB", "peak RSS MiB");
  private static final Metric SERVER_CPU =
      Metric.median("serverCpuMicrosPerMessage", "server CPU us/msg");
  private static final Metric CLIENT_CPU =
      Metric.median("clientCpuMicrosPerMessage", "client CPU us/msg");
  private static final Metric WRITTEN = Metric.median("diskBytesPerByte", "written/put");

  private record Reading(long nanos, Duration serverCpu, Duration clientCpu) {
    static Reading of(Store store) {
      return new Reading(
          System.nanoTime(),
          store.process().map(ServerProcess::cpuTime).orElse(Duration.ZERO),
          ProcessHandle.current().info().totalCpuDuration().orElseThrow());
    }
  }

  private final Store store;
  private final Path folder;
  private final OptionalLong writtenAtStart;
  private final Reading start;
  private Reading stop;

  private Meter(Store store, Path folder) throws IOException {
    this.store = store;
    this.folder = folder;
    writtenAtStart = Volume.writtenBytes(folder);
    start = Reading.of(store);
    stop = start;
  }

  static Meter start(Store store, Site site) throws IOException {
    Volume.sync(site.folder());
    return new Meter(store, site.folder());
  }

  void stop() {
    stop = Reading.of(store);
  }

  double perSecond(long amount) {
    return amount * 1e9 / (stop.nanos - start.nanos);
  }

  /** Adds the CPU time from start to stop, and the server's peak memory so far. */
  Sample addCosts(Sample sample, long messages) throws IOException {
    if (store.process().isPresent()) {
      sample.add(SERVER_CPU, stop.serverCpu.minus(start.serverCpu).toNanos() / 1e3 / messages);
    }
    sample.add(CLIENT_CPU, stop.clientCpu.minus(start.clientCpu).toNanos() / 1e3 / messages);
    return addPeakMemory(sample, store);
  }

  /** Adds all that has reached the disk since the start, with what a system left unsynced. */
  Sample addWrites(Sample sample, long bytesPut) throws IOException {
    Volume.sync(folder);
    OptionalLong written = Volume.writtenBytes(folder);
    if (written.isPresent()) {
      sample.add(WRITTEN, (double) (written.getAsLong() - writtenAtStart.orElseThrow()) / bytesPut);
    }
    return sample;
  }

  static Sample addPeakMemory(Sample sample, Store store) throws IOException {
    if (store.process().isPresent()) {
      raisePeakMemory(sample, store.process().get());
    }
    return sample;
  }

  /** Raises a sample's peaks of memory to those of a process. */
  static void raisePeakMemory(Sample sample, ServerProcess process) throws IOException {
    sample.raise(PEAK_ANONYMOUS, process.peakAnonymousBytes() / MIB);
    sample.raise(PEAK_RESIDENT, process.peakResidentBytes() / MIB);
  }
}
