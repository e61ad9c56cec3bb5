package io.extentd.daemon.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.ReplicatedLog;
import io.extentd.extent.journal.LogPlace;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One node through all its starts, as a process of the packaged jar. */
final class NodeProcess {
  /** Sizes at which faults meet checkpoints, flushes, merges and trimmed logs. */
  private static final List<String> SETTINGS =
      List.of(
          "--set=cluster.groups=" + ProcessCluster.GROUPS,
          "--set=cluster.logsize=1MiB",
          "--set=journal.checkpointsize=512KiB",
          "--set=chunky.chunksize=2MiB",
          "--set=rockstor.memory=3MiB",
          "--set=rockstor.filesize=256KiB",
          "--set=server.heartbeat=1s",
          "--http=off");

  final String id;
  final Path data;
  final InetSocketAddress listen = new InetSocketAddress("127.0.0.1", Ports.free());

  /** Where the other nodes call it. */
  final String address;

  private final int clusterPort = Ports.free();
  private final Path log;
  private volatile Process process;

  NodeProcess(String id, Path folder, Path logs, Network network) throws IOException {
    this.id = id;
    data = folder.resolve(id);
    log = logs.resolve(id + ".log");
    address = network.front(id, clusterPort);
  }

  String clientAddress() {
    return "127.0.0.1:" + listen.getPort();
  }

  /** The launcher's first run of a jar archives its classes, which no node should wait for. */
  static void prepareLauncher() throws IOException {
    assertThat(launcher("--version").start().onExit().join().exitValue()).isZero();
  }

  private static ProcessBuilder launcher(String... arguments) {
    ProcessBuilder builder = new ProcessBuilder(System.getProperty("extentd.launcher"));
    builder.command().addAll(List.of(arguments));
    Map<String, String> variables = builder.environment();
    variables.put("JAVA_HOME", System.getProperty("java.home"));
    variables.put("EXTENTD_JAR", System.getProperty("extentd.jar"));
    // No start lives long enough to repay the optimizing compiler.
    variables.merge("EXTENTD_JAVA_OPTS", " -XX:TieredStopAtLevel=1", String::concat);
    return builder;
  }

  void start(Collection<NodeProcess> known) throws IOException {
    ProcessBuilder builder =
        launcher(
            "serve",
            "--data=" + data,
            "--listen=" + clientAddress(),
            "--node=" + id,
            "--cluster="
                + known.stream()
                    .map(node -> node.id + "=" + node.address)
                    .collect(Collectors.joining(",")),
            "--set=cluster.listen=127.0.0.1:" + clusterPort);
    builder.command().addAll(SETTINGS);
    process =
        builder
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))
            .start();
  }

  boolean isStarted() {
    return process != null;
  }

  void checkAlive() {
    Process started = process;
    if (started != null && !started.isAlive()) {
      throw new IllegalStateException(id + " ended with " + started.exitValue() + "; see " + log);
    }
  }

  /** Sends SIGKILL, and returns a wait for the end. */
  CompletableFuture<?> kill() {
    Process started = process;
    process = null;
    return started == null
        ? CompletableFuture.completedFuture(null)
        : started.destroyForcibly().onExit();
  }

  /** Sends SIGTERM, and returns a wait for the exit status. */
  CompletableFuture<Integer> terminate() {
    process.destroy();
    return process.onExit().thenApply(Process::exitValue);
  }

  /** Opens a replica of a node that has stopped, as if it were a group by itself. */
  StoreManager openReplica(int group) throws IOException {
    ReplicatedLog alone =
        new ReplicatedLog() {
          @Override
          public boolean isLeading() {
            return true;
          }

          @Override
          public LogPlace commit(ByteBuffer commands, LogPlace base) {
            return new LogPlace(base.term(), base.index() + 1);
          }

          @Override
          public void checkpointed(LogPlace place) {}
        };
    try (DirectoryStream<Path> replicas =
        Files.newDirectoryStream(data.resolve("groups"), "*-%012x".formatted(group))) {
      return StoreManager.builder(replicas.iterator().next().resolve("store"))
          .replicaOf(alone)
          .open();
    }
  }

  /** Sends a signal by its name, such as STOP. */
  void signal(String name) throws IOException {
    Process kill = new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start();
    assertThat(kill.onExit().join().exitValue()).isZero();
  }

  boolean hasReplica() {
    String[] replicas = data.resolve("groups").toFile().list();
    return replicas != null && replicas.length > 0;
  }

  void wipe() throws IOException {
    try (Stream<Path> files = Files.walk(data)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }

  /** Returns whether this node has the socket that is connected from one port to another. */
  boolean hasSocket(int fromPort, int toPort) {
    Path proc = Path.of("/proc", Long.toString(process.pid()));
    try (DirectoryStream<Path> descriptors = Files.newDirectoryStream(proc.resolve("fd"))) {
      Set<String> sockets = sockets(proc, fromPort, toPort);
      for (Path descriptor : descriptors) {
        if (sockets.contains(target(descriptor))) {
          return true;
        }
      }
      return false;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Set<String> sockets(Path proc, int fromPort, int toPort) throws IOException {
    Pattern ends = Pattern.compile(":%04X \\w+:%04X ".formatted(fromPort, toPort));
    Set<String> sockets = new HashSet<>();
    for (Path table : List.of(proc.resolve("net/tcp"), proc.resolve("net/tcp6"))) {
      for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
        if (ends.matcher(line).find()) {
          sockets.add("socket:[" + line.strip().split(" +")[9] + "]");
        }
      }
    }
    return sockets;
  }

  private static String target(Path descriptor) throws IOException {
    try {
      return Files.readSymbolicLink(descriptor).toString();
    } catch (NoSuchFileException e) {
      return "closed";
    }
  }

  @Override
  public String toString() {
    return id;
  }
}
