package io.extentd.daemon.metrics;

import com.codahale.metrics.Gauge;
import com.codahale.metrics.MetricRegistry;
import io.extentd.extent.io.ProcessLimits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The gauges of this process's memory, descriptors and CPU time. */
public final class ProcessGauges {
  private static final Pattern ANONYMOUS = Pattern.compile("RssAnon:\\s+(\\d+) kB");

  private ProcessGauges() {}

  public static void register(MetricRegistry registry) {
    Runtime jvm = Runtime.getRuntime();
    double startSeconds = System.currentTimeMillis() / 1e3;
    BiConsumer<String, Gauge<Number>> gauge =
        (name, it) -> registry.register("process." + name, it);
    gauge.accept("start", () -> startSeconds);
    gauge.accept("cpu", ProcessGauges::cpuSeconds);
    gauge.accept("memory", ProcessGauges::anonymousBytes);
    gauge.accept("heap", () -> jvm.totalMemory() - jvm.freeMemory());
    gauge.accept("maxheap", jvm::maxMemory);
    gauge.accept("descriptors", ProcessGauges::descriptors);
    gauge.accept("maxdescriptors", ProcessLimits::openFiles);
  }

  private static double cpuSeconds() {
    Optional<Duration> time = ProcessHandle.current().info().totalCpuDuration();
    return time.isPresent() ? time.get().toMillis() / 1e3 : Double.NaN;
  }

  private static double anonymousBytes() {
    try {
      Matcher line = ANONYMOUS.matcher(Files.readString(Path.of("/proc/self/status")));
      return line.find() ? 1024 * Double.parseDouble(line.group(1)) : Double.NaN;
    } catch (IOException e) {
      return Double.NaN;
    }
  }

  private static double descriptors() {
    try (Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
      return (double) open.count();
    } catch (IOException e) {
      return Double.NaN;
    }
  }
}
