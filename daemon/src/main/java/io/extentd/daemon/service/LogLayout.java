package io.extentd.daemon.service;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.StackTraceElementProxy;
import ch.qos.logback.core.LayoutBase;
import io.extentd.daemon.security.Secrets;
import io.extentd.daemon.text.Printable;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Locale;
import org.slf4j.LoggerFactory;

/**
 * The form of the daemon's log. Clients choose some of the text in it, so that is escaped, in
 * exceptions too. For the journal, each line has a priority in place of the time. Thread-safe.
 */
public final class LogLayout extends LayoutBase<ILoggingEvent> {
  private static final DateTimeFormatter TIME =
      new DateTimeFormatterBuilder().appendInstant(3).toFormatter(Locale.ROOT);

  private final boolean journal;

  public LogLayout() {
    this(SystemJournal.takesStandardError(System.getenv()));
  }

  LogLayout(boolean journal) {
    this.journal = journal;
  }

  @Override
  public String doLayout(ILoggingEvent event) {
    String priority = journal ? "<" + priority(event.getLevel()) + ">" : "";
    String head =
        journal
            ? priority
            : "%s %-5s ".formatted(TIME.format(event.getInstant()), event.getLevel());
    String logger = event.getLoggerName().substring(event.getLoggerName().lastIndexOf('.') + 1);
    StringBuilder text = new StringBuilder();
    line(text, head, logger + ": " + event.getFormattedMessage());
    // Logback has cut any loop out of the causes.
    for (IThrowableProxy it = event.getThrowableProxy(); it != null; it = it.getCause()) {
      line(text, priority, "  " + it.getClassName() + ": " + it.getMessage());
      StackTraceElementProxy[] frames = it.getStackTraceElementProxyArray();
      for (int i = 0; i < frames.length - it.getCommonFrames(); i++) {
        line(text, priority, "    " + frames[i]);
      }
    }
    return text.toString();
  }

  private static void line(StringBuilder text, String head, String line) {
    text.append(head).append(Printable.of(Secrets.masked(line))).append('\n');
  }

  /** Returns the level of syslog(3). */
  private static int priority(Level level) {
    return switch (level.toInt()) {
      case Level.ERROR_INT -> 3;
      case Level.WARN_INT -> 4;
      case Level.INFO_INT -> 6;
      default -> 7;
    };
  }

  /** Sets the level of extentd's own lines. */
  public static void setLevel(String level) {
    if (LoggerFactory.getLogger("io.extentd") instanceof ch.qos.logback.classic.Logger own) {
      own.setLevel(Level.toLevel(level));
    }
  }
}
