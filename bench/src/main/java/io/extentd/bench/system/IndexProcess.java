package io.extentd.bench.system;

import io.extentd.bench.host.ServerProcess;
import io.extentd.bench.host.Site;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** The harness's end of an {@link IndexWorker}. Not thread-safe. */
public final class IndexProcess implements Store {
  // The memory options are those that bin/extentd gives the daemon.
  private static final List<String> JVM_FLAGS =
      List.of(
          "-XX:+UseSerialGC",
          "-Xms16m",
          "-Xmx160m",
          "-Xmn8m",
          "-XX:MaxDirectMemorySize=192m",
          "-XX:ReservedCodeCacheSize=48m",
          "-XX:+ExitOnOutOfMemoryError",
          "-Dlogback.configurationFile=bench-logback.xml",
          "--add-opens=java.base/java.lang=ALL-UNNAMED",
          "--add-opens=java.base/java.lang.reflect=ALL-UNNAMED",
          "--add-opens=java.base/java.io=ALL-UNNAMED",
          "--add-opens=java.base/java.nio=ALL-UNNAMED",
          "--add-opens=java.base/java.util=ALL-UNNAMED",
          "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
          "--add-exports=java.base/jdk.internal.misc=ALL-UNNAMED",
          "--add-exports=java.base/jdk.internal.ref=ALL-UNNAMED");

  private final ServerProcess process;
  private int commands;

  private IndexProcess(ServerProcess process) {
    this.process = process;
  }

  /** Starts a JVM that embeds extentd. */
  public static IndexProcess rockstor(Site site) throws IOException {
    String options = System.getenv().getOrDefault("EXTENTD_JAVA_OPTS", "").strip();
    List<String> flags = options.isEmpty() ? List.of() : List.of(options.split("\\s+"));
    return start("rockstor", "", flags, site);
  }

  /** Starts a JVM that embeds RocksDB. */
  public static IndexProcess rocksDb(Installation installation, Site site) throws IOException {
    return start(
        "rocksdb", File.pathSeparator + installation.classPath("rocksdb", site), List.of(), site);
  }

  private static IndexProcess start(String name, String moreClasses, List<String> flags, Site site)
      throws IOException {
    List<String> command = new ArrayList<>(List.of(Installation.java()));
    command.addAll(JVM_FLAGS);
    command.addAll(flags);
    command.add("-Djava.io.tmpdir=" + site.folder());
    command.addAll(List.of("-cp", System.getProperty("java.class.path") + moreClasses));
    command.addAll(List.of(IndexWorker.class.getName(), name));
    ServerProcess process = site.start(name, command);
    site.own(process::stop);
    return new IndexProcess(process);
  }

  @Override
  public Optional<ServerProcess> process() {
    return Optional.of(process);
  }

  /** Opens the index in a folder, which has or is to get a number of keys. */
  public void open(Path folder, long count) throws IOException {
    order("open " + count + " " + folder);
  }

  /** Puts the keys, and returns the nanoseconds that it took. */
  public long put() throws IOException {
    return order("put 0");
  }

  /** Reads and checks everything, and returns the nanoseconds that it took. */
  public long scan() throws IOException {
    return order("scan 0");
  }

  /** Seeks keys at random, and returns the nanoseconds that it took. */
  public long seek(long seeks) throws IOException {
    return order("seek " + seeks);
  }

  /** Closes the index. Another may then be opened. */
  public void closeIndex() throws IOException {
    order("close 0");
  }

  private long order(String command) throws IOException {
    commands++;
    process.tell(commands + " " + command);
    Pattern done = Pattern.compile("done " + commands + " (\\d+)\n");
    return Long.parseLong(process.awaitOutput(done, Duration.ofHours(1)).group(1));
  }
}
