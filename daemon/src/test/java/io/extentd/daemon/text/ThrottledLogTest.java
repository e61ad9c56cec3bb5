package io.extentd.daemon.text;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

class ThrottledLogTest {
  @Test
  void aFloodGetsAFewLinesAMinute() {
    ListAppender<ILoggingEvent> lines = new ListAppender<>();
    lines.start();
    Logger logger = (Logger) LoggerFactory.getLogger(ThrottledLogTest.class);
    logger.setLevel(ch.qos.logback.classic.Level.ERROR);
    logger.setAdditive(false);
    logger.addAppender(lines);
    AtomicLong nanos = new AtomicLong();
    ThrottledLog log = new ThrottledLog(logger, Level.ERROR, nanos::get);

    IntStream.range(0, 1000).forEach(i -> log.log("line {}", i));
    assertThat(lines.list).hasSize(11).last().asString().contains("left out");

    nanos.addAndGet(Duration.ofMinutes(1).toNanos());
    log.log("later", new IllegalStateException("the cause"));
    assertThat(lines.list.get(11).getThrowableProxy().getMessage()).isEqualTo("the cause");
  }
}
