package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A command in a process of its own, whose output goes to files. */
final class ProcessRun extends Run {
  private static final String READY = "extentd listening on ";

  private final Process process;
  private final Path out;
  private final Path err;

  ProcessRun(ProcessBuilder builder, Path folder) throws IOException {
    out = Files.createTempFile(folder, "out", ".txt");
    err = Files.createTempFile(folder, "err", ".txt");
    process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
  }

  /** Gives the process all of its input. */
  ProcessRun input(byte[] bytes) throws IOException {
    try (OutputStream in = process.getOutputStream()) {
      in.write(bytes);
    }
    return this;
  }

  /** Waits until a daemon is ready, and returns its {@code HOST:PORT}. */
  String address() {
    until(() -> !lines().isEmpty() || !process.isAlive());
    assertThat(lines()).as(errors()).singleElement().asString().startsWith(READY);
    return lines().get(0).substring(READY.length());
  }

  long pid() {
    return process.pid();
  }

  /** Sends SIGTERM. */
  ProcessRun terminate() {
    process.toHandle().destroy();
    return this;
  }

  /** Sends SIGKILL, to a shell's children too, and waits for the end. */
  void kill() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly();
    status();
  }

  @Override
  byte[] bytes() {
    return contents(out);
  }

  @Override
  String errors() {
    return new String(contents(err), UTF_8);
  }

  @Override
  int status() {
    until(() -> !process.isAlive());
    return process.exitValue();
  }

  private static byte[] contents(Path file) {
    try {
      return Files.readAllBytes(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
