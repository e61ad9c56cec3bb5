package io.extentd.daemon.cli;

import java.io.PrintStream;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** A line on the terminal that counts messages during long work, and then goes. Thread-safe. */
final class Progress implements AutoCloseable {
  private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long REDRAW_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
  private static final String ERASE_LINE = "\r\033[K";

  private final PrintStream err;
  private final boolean shown;
  private final String verb;
  private final long startNanos = System.nanoTime();

  private long drawAfterNanos = QUIET_NANOS;
  private long messages;

  Progress(PrintStream err, boolean shown, String verb) {
    this.err = err;
    this.shown = shown;
    this.verb = verb;
  }

  synchronized void add(int count) {
    messages += count;
    long nanos = System.nanoTime() - startNanos;
    if (shown && nanos >= drawAfterNanos) {
      drawAfterNanos = nanos + REDRAW_NANOS;
      double rate = messages * 1e9 / nanos;
      err.print(
          String.format(
              Locale.ROOT, "%s%s %,d messages, %,.0f a second", ERASE_LINE, verb, messages, rate));
    }
  }

  @Override
  public synchronized void close() {
    if (drawAfterNanos != QUIET_NANOS) {
      err.print(ERASE_LINE);
    }
  }
}
