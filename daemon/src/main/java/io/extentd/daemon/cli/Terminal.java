package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.daemon.security.Secrets;
import io.extentd.daemon.service.SystemJournal;
import io.extentd.daemon.text.Printable;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * All that a command has of its process, so that one can also run inside another process.
 *
 * @param out standard output, unbuffered
 * @param variables the environment
 * @param interactive the numbers of the standard streams that are terminals, such as {@code "02"}
 * @param abandoned whether standard output is a pipe that no one reads any longer
 */
record Terminal(
    InputStream in,
    OutputStream out,
    PrintStream err,
    Map<String, String> variables,
    String interactive,
    BooleanSupplier abandoned,
    Signals signals) {

  static Terminal ofProcess() {
    return new Terminal(
        new FileInputStream(FileDescriptor.in),
        new FileOutputStream(FileDescriptor.out),
        new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8),
        System.getenv(),
        // The JDK cannot tell this stream by stream, so the launcher does.
        System.getProperty("extentd.terminals", ""),
        ClosedPipe::isStandardOutput,
        new ProcessSignals());
  }

  /** Returns a variable's value, unless it is unset or blank. */
  Optional<String> variable(String name) {
    return Optional.ofNullable(variables.get(name)).filter(value -> !value.isBlank());
  }

  boolean inputIsTyped() {
    return interactive.contains("0");
  }

  boolean errorsAreWatched() {
    return interactive.contains("2");
  }

  /** Prints one line on standard error, whatever characters the text has. */
  void note(String text) {
    String priority = SystemJournal.takesStandardError(variables) ? "<3>" : "";
    err.print(priority + "extentd: " + Printable.of(Secrets.masked(text)) + "\n");
  }
}
