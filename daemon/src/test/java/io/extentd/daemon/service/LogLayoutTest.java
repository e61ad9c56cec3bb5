package io.extentd.daemon.service;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.LoggingEvent;
import io.extentd.daemon.security.Secrets;
import java.io.IOException;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LogLayoutTest {
  private static String line(boolean journal, Level level, String message, Throwable failure) {
    LoggingEvent event =
        new LoggingEvent(
            "", new LoggerContext().getLogger("a.Store"), level, message, failure, null);
    event.setInstant(Instant.EPOCH);
    return new LogLayout(journal).doLayout(event);
  }

  @ParameterizedTest
  @CsvSource({"ERROR, 3", "WARN, 4", "INFO, 6", "DEBUG, 7"})
  void theJournalGetsAPriorityOnEveryLine(String level, int priority) {
    Exception failure = new IllegalStateException("outer", new IOException("inner"));

    assertThat(line(true, Level.toLevel(level), "failed", failure).lines())
        .startsWith("<" + priority + ">Store: failed")
        .anyMatch(line -> line.endsWith("IOException: inner"))
        .allMatch(line -> line.startsWith("<" + priority + ">"));
  }

  @Test
  void namesStayTextAndTokensAreHiddenInExceptionsToo() {
    String token = Secrets.generate();
    String name = "a\n<0>forged\033[2J " + token;

    String logged = line(false, Level.WARN, name, new IOException(name));

    assertThat(logged)
        .startsWith("1970-01-01T00:00:00.000Z WARN  Store: a")
        .doesNotContain("\n<0>", "\033", token);
  }
}
