package io.extentd.daemon.text;

import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.event.Level;

/** One kind of log line that clients can cause at will, and so is rationed. Thread-safe. */
public final class ThrottledLog {
  private static final int LINES_IN_A_PERIOD = 10;
  private static final long PERIOD_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final Logger log;
  private final Level level;
  private final LongSupplier clockNanos;
  private long periodStartNanos;
  private long lines;

  public ThrottledLog(Logger log, Level level, LongSupplier clockNanos) {
    this.log = log;
    this.level = level;
    this.clockNanos = clockNanos;
    periodStartNanos = clockNanos.getAsLong();
  }

  /** Logs as SLF4J does, unless the period has had its lines. */
  public synchronized void log(String format, Object... arguments) {
    long now = clockNanos.getAsLong();
    if (now - periodStartNanos >= PERIOD_NANOS) {
      periodStartNanos = now;
      lines = 0;
    }
    if (++lines <= LINES_IN_A_PERIOD) {
      log.atLevel(level).log(format, arguments);
    }
    if (lines == LINES_IN_A_PERIOD) {
      log.atLevel(level).log("More such lines are left out for up to a minute");
    }
  }
}
