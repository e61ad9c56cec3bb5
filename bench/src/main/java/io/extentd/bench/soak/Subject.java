package io.extentd.bench.soak;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.extentd.bench.check.RunFailedException;
import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import io.extentd.bench.host.Volume;
import io.extentd.bench.system.Installation;
import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** The daemon under test, which comes back on the same folder and port. Not thread-safe. */
final class Subject {
  private static final Pattern READY = Pattern.compile("extentd listening on (\\S+)\n");
  private static final Pattern HEAP_TOTAL = Pattern.compile("Total +\\d+ +(\\d+)\n");
  private static final Pattern COMPLAINT = Pattern.compile("^\\S+Z (WARN|ERROR) ");
  private static final double MIB = 1 << 20;

  private final Installation installation;
  private final Site site;
  private final Path data;
  private final String address;
  private ServerProcess process;

  Subject(Installation installation, Site site) throws IOException {
    this.installation = installation;
    this.site = site;
    data = site.folder().resolve("data");
    process = serve(ServerProcess.LOOPBACK + ":0");
    address = process.awaitOutput(READY).group(1);
  }

  private ServerProcess serve(String listen) throws IOException {
    List<String> command = new ArrayList<>(installation.extentd());
    command.addAll(List.of("serve", "--data", data.toString(), "--listen", listen));
    command.addAll(List.of("--http", ServerProcess.LOOPBACK + ":0"));
    return site.start("extentd", command);
  }

  String address() {
    return address;
  }

  /** Ends the daemon with SIGKILL, and starts it again. */
  void killAndRestart() throws IOException {
    if (ProcessHandle.of(process.pid()).isEmpty()) {
      throw new RunFailedException("the daemon has exited by itself");
    }
    process.kill();
    process = serve(address);
    process.awaitOutput(READY);
  }

  void kill() {
    process.kill();
  }

  void stop() throws IOException {
    process.stop();
  }

  /** Reads every gauge but the live heap. */
  Map<Gauge, Double> readGauges() throws IOException {
    Path proc = Path.of("/proc/" + process.pid());
    Map<Gauge, Double> readings = new EnumMap<>(Gauge.class);
    readings.put(Gauge.MEMORY, process.anonymousBytes() / MIB);
    readings.put(Gauge.DESCRIPTORS, (double) entries(proc.resolve("fd").toFile()).length);
    readings.put(Gauge.MAPPINGS, (double) Files.readAllLines(proc.resolve("maps")).size());
    readings.put(Gauge.THREADS, (double) entries(proc.resolve("task").toFile()).length);
    readings.put(Gauge.FILES, (double) filesUnder(data.toFile()));
    readings.put(Gauge.DISK, Volume.usedBytes(data, process) / MIB);
    return readings;
  }

  /** Has the daemon collect its garbage, and returns what is left. */
  double liveHeapMebibytes() throws IOException {
    String jcmd = Path.of(Installation.java()).resolveSibling("jcmd").toString();
    List<String> command = List.of(jcmd, Long.toString(process.pid()), "GC.class_histogram");
    return Long.parseLong(site.start("jcmd", command).awaitOutput(HEAP_TOTAL).group(1)) / MIB;
  }

  /** Returns the warnings and errors that any of its runs has logged. */
  List<String> complaints() throws IOException {
    List<String> complaints = new ArrayList<>();
    try (DirectoryStream<Path> logs = Files.newDirectoryStream(site.folder(), "extentd-*.log")) {
      for (Path log : logs) {
        complaints.addAll(
            Files.readAllLines(log, ISO_8859_1).stream().filter(COMPLAINT.asPredicate()).toList());
      }
    }
    return complaints.stream().sorted().toList();
  }

  private static int filesUnder(File folder) {
    int count = 0;
    for (File entry : entries(folder)) {
      count += entry.isDirectory() ? filesUnder(entry) : 1;
    }
    return count;
  }

  /** Unlike {@link Files#walk}, this does not mind files that go meanwhile. */
  private static File[] entries(File folder) {
    File[] entries = folder.listFiles();
    return entries == null ? new File[0] : entries;
  }
}
