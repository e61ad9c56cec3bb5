package io.extentd.daemon.cli;

import io.extentd.daemon.text.Printable;
import java.io.PrintStream;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/** A line on the terminal that shows how long work is going, and then goes. Thread-safe. */
final class Progress implements AutoCloseable {
  private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final long REDRAW_NANOS = TimeUnit.MILLISECONDS.toNanos(200);
  private static final String ERASE_LINE = "\r\033[K";

  private final PrintStream err;
  private final boolean shown;
  private final String verb;
  private final long startNanos = System.nanoTime();

  private long drawAfterNanos = QUIET_NANOS;
  private boolean drawn;
  private long messages;

  Progress(PrintStream err, boolean shown, String verb) {
    this.err = err;
    this.shown = shown;
    this.verb = verb;
  }

  synchronized void add(int count) {
    messages += count;
    if (isDue()) {
      double rate = messages * 1e9 / (System.nanoTime() - startNanos);
      draw(String.format(Locale.ROOT, "%,d messages, %,.0f a second", messages, rate));
    }
  }

  /** Shows how far work has come whose size is known. */
  synchronized void reach(long doneBytes, long totalBytes) {
    if (isDue()) {
      long percent = Math.min(100, 100 * doneBytes / Math.max(1, totalBytes));
      draw(Wording.size(doneBytes) + " of " + Wording.size(totalBytes) + ", " + percent + "%");
    }
  }

  /** Shows what work of no known size is doing. */
  synchronized void show(String text) {
    if (isDue()) {
      draw(Printable.of(text));
    }
  }

  /** Takes the line away until it is next drawn, so that a result can be printed. */
  synchronized void erase() {
    if (drawn) {
      err.print(ERASE_LINE);
      drawn = false;
    }
  }

  private boolean isDue() {
    return shown && System.nanoTime() - startNanos >= drawAfterNanos;
  }

  private void draw(String text) {
    drawAfterNanos = System.nanoTime() - startNanos + REDRAW_NANOS;
    drawn = true;
    err.print(ERASE_LINE + verb + " " + text);
  }

  @Override
  public void close() {
    erase();
  }
}
