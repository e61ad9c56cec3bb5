package io.extentd.bench.host;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;

/** Describes the hardware that the figures belong to. Thread-safe. */
public final class Machine {
  private Machine() {}

  /** Returns one line on the processor, memory, kernel, JDK, and the disk under a folder. */
  public static String describe(Path folder) throws IOException {
    String memoryKib = field("/proc/meminfo", "MemTotal").orElseThrow().replaceAll("\\D", "");
    return String.format(
        Locale.ROOT,
        "%d cores (%s), %.0f GiB of memory, %s, Linux %s, Java %s",
        Runtime.getRuntime().availableProcessors(),
        field("/proc/cpuinfo", "model name").orElse(System.getProperty("os.arch")),
        Double.parseDouble(memoryKib) / (1 << 20),
        Volume.describe(folder),
        System.getProperty("os.version"),
        System.getProperty("java.version"));
  }

  private static Optional<String> field(String file, String name) throws IOException {
    return Files.readAllLines(Path.of(file)).stream()
        .filter(line -> line.startsWith(name))
        .map(line -> line.substring(line.indexOf(':') + 1).strip())
        .findFirst();
  }
}
