package io.extentd.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.daemon.faults.Ports;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Tests that run the packaged jar through the launcher, in the "C" locale, on this test's JDK. */
abstract class WithProcesses {
  static final String LAUNCHER = System.getProperty("extentd.launcher");
  static final String JAR = System.getProperty("extentd.jar");

  @TempDir Path folder;

  private final List<ProcessRun> started = new ArrayList<>();
  private final String server = "127.0.0.1:" + Ports.free();

  @AfterEach
  void killAll() {
    started.forEach(ProcessRun::kill);
  }

  /** Starts a daemon on the test's folder, at the same address each time. */
  final ProcessRun serve(String... options) throws IOException {
    return serveUnder(List.of(), options);
  }

  /** As {@link #serve}, as the child of another command. */
  final ProcessRun serveUnder(List<String> parent, String... options) throws IOException {
    ProcessRun daemon = startServing(parent, options);
    assertThat(daemon.address()).isEqualTo(server);
    return daemon;
  }

  /** As {@link #serveUnder}, without waiting until the daemon is ready. */
  final ProcessRun startServing(List<String> parent, String... options) throws IOException {
    List<String> words = new ArrayList<>(parent);
    words.addAll(List.of(LAUNCHER, "serve", "--listen", server, "--http", "127.0.0.1:0"));
    return start(command(concat(words, options)));
  }

  final String server() {
    return server;
  }

  final ProcessRun extentd(String... arguments) throws IOException {
    return start(command(concat(List.of(LAUNCHER), arguments)));
  }

  /** Runs a shell script, in which {@code $0} is the launcher. */
  final ProcessRun shell(String script) throws IOException {
    return start(command("sh", "-c", script, LAUNCHER));
  }

  final ProcessBuilder command(String... words) {
    ProcessBuilder builder = new ProcessBuilder(words).directory(folder.toFile());
    Map<String, String> variables = builder.environment();
    // The JVM announces the last two on standard error.
    variables.keySet().removeAll(List.of("LC_ALL", "JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"));
    variables.put("LANG", "C");
    variables.put("JAVA_HOME", System.getProperty("java.home"));
    variables.put("EXTENTD_JAR", JAR);
    variables.put("EXTENTD_SERVER", server);
    return builder;
  }

  final ProcessRun start(ProcessBuilder command) throws IOException {
    ProcessRun run = new ProcessRun(command, folder);
    started.add(run);
    return run;
  }

  private static String[] concat(List<String> first, String... rest) {
    return Stream.concat(first.stream(), Stream.of(rest)).toArray(String[]::new);
  }
}
