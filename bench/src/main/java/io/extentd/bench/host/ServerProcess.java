package io.extentd.bench.host;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.extentd.bench.check.RunFailedException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A process that the benchmark started, and what it has used so far. Thread-safe. */
public final class ServerProcess {
  /** The only address on which anything listens. */
  public static final String LOOPBACK = "127.0.0.1";

  // Long enough for a first start that builds or downloads.
  private static final Duration PATIENCE = Duration.ofMinutes(5);
  private static final Duration STOP_PATIENCE = Duration.ofSeconds(30);
  private static final Duration SAMPLE_PERIOD = Duration.ofMillis(50);
  private static final int QUOTED_LINES = 15;

  private final String name;
  private final Process process;
  private final Path output;
  private final AtomicLong peakAnonymousBytes = new AtomicLong();

  private ServerProcess(String name, Process process, Path output) {
    this.name = name;
    this.process = process;
    this.output = output;
  }

  static ServerProcess start(String name, List<String> command, Path output) throws IOException {
    Process process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    ServerProcess server = new ServerProcess(name, process, output);
    Thread sampler = new Thread(server::sampleMemory, "memory of " + name);
    sampler.setDaemon(true);
    sampler.start();
    return server;
  }

  /** Returns a loopback port that was free a moment ago, for a server that cannot pick its own. */
  public static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  /**
   * Waits until the process prints something. Unlike a probe of its port, this cannot mistake
   * another server for it.
   */
  public MatchResult awaitOutput(Pattern pattern) throws IOException {
    return awaitOutput(pattern, PATIENCE);
  }

  /** Waits for output that may take longer than a start does. */
  public MatchResult awaitOutput(Pattern pattern, Duration patience) throws IOException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (true) {
      boolean alive = process.isAlive();
      Matcher matcher = pattern.matcher(Files.readString(output, ISO_8859_1));
      if (matcher.find()) {
        return matcher.toMatchResult();
      }
      if (!alive) {
        throw exited();
      }
      if (System.nanoTime() > deadline) {
        throw failure("did not become ready");
      }
      Pause.of(Duration.ofMillis(20));
    }
  }

  /** Waits for a tool to finish, and fails the run unless it succeeds. */
  public void awaitSuccess() throws IOException {
    if (!exitsWithin(PATIENCE)) {
      throw failure("did not finish");
    }
    if (process.exitValue() != 0) {
      throw exited();
    }
  }

  /** Asks the process to stop, with SIGTERM. Fails the run if it has died already, or will not. */
  public void stop() throws IOException {
    if (!process.isAlive()) {
      throw exited();
    }
    process.destroy();
    if (!exitsWithin(STOP_PATIENCE)) {
      throw failure("did not stop on SIGTERM");
    }
  }

  /** Writes a line to its standard input. */
  public void tell(String line) throws IOException {
    process.getOutputStream().write((line + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  /** Ends it with SIGKILL, and waits until it has gone. */
  public void kill() {
    if (process.isAlive()) {
      // A launcher that is still building has children.
      List<ProcessHandle> descendants = process.descendants().toList();
      process.destroyForcibly();
      descendants.forEach(ProcessHandle::destroyForcibly);
      process.onExit().join();
    }
  }

  public long pid() {
    return process.pid();
  }

  /** Returns the time spent in user and kernel mode by all threads; zero once it has exited. */
  public Duration cpuTime() {
    return process.info().totalCpuDuration().orElse(Duration.ZERO);
  }

  /** Returns the resident memory that no file backs: heap, off-heap, stacks and compiled code. */
  public long anonymousBytes() throws IOException {
    long bytes = statusBytes("RssAnon");
    peakAnonymousBytes.accumulateAndGet(bytes, Math::max);
    return bytes;
  }

  /** Returns the most anonymous memory seen. The kernel keeps no such mark, so it is sampled. */
  public long peakAnonymousBytes() throws IOException {
    return Math.max(anonymousBytes(), peakAnonymousBytes.get());
  }

  /** Returns the kernel's mark of the most resident memory, mapped files included. */
  public long peakResidentBytes() throws IOException {
    return statusBytes("VmHWM");
  }

  /** Returns the resident memory, mapped files included. */
  public long residentBytes() throws IOException {
    return statusBytes("VmRSS");
  }

  /** Returns the bytes that it has sent to a disk, or left in the page cache to be sent. */
  public long writtenBytes() throws IOException {
    return counter("io", "write_bytes");
  }

  private void sampleMemory() {
    try {
      while (process.isAlive()) {
        anonymousBytes();
        Pause.of(SAMPLE_PERIOD);
      }
    } catch (IOException exited) {
      // Whoever asks for the peak meets the same error.
    }
  }

  private long statusBytes(String field) throws IOException {
    return 1024 * counter("status", field);
  }

  private long counter(String file, String field) throws IOException {
    for (String line : Files.readAllLines(Path.of("/proc/" + pid(), file), ISO_8859_1)) {
      if (line.startsWith(field + ":")) {
        return Long.parseLong(line.replaceAll("\\D", ""));
      }
    }
    throw new IOException(name + " has exited");
  }

  private boolean exitsWithin(Duration time) {
    try {
      return process.waitFor(time.toMillis(), MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new RunFailedException("the wait for " + name + " was interrupted", e);
    }
  }

  private RunFailedException exited() throws IOException {
    return failure("exited with status " + process.exitValue());
  }

  private RunFailedException failure(String what) throws IOException {
    List<String> lines = Files.readAllLines(output, ISO_8859_1);
    List<String> last = lines.subList(Math.max(0, lines.size() - QUOTED_LINES), lines.size());
    return new RunFailedException(
        name + " " + what + "; its output ends:\n  " + String.join("\n  ", last));
  }
}
