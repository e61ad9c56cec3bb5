package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A command that has been started, in this process or in one of its own. */
abstract class Run {
  static final Duration PATIENCE = Duration.ofSeconds(60);

  /** Returns standard output so far. */
  abstract byte[] bytes();

  /** Returns standard error so far. */
  abstract String errors();

  /** Waits for the end, and returns the exit status. */
  abstract int status();

  /** Returns the whole lines of standard output so far. */
  final List<String> lines() {
    String text = new String(bytes(), UTF_8);
    return text.substring(0, text.lastIndexOf('\n') + 1).lines().toList();
  }

  final List<String> awaitLines(int count) {
    until(() -> lines().size() >= count);
    return lines();
  }

  /** Checks that the command ends well and says nothing else, and returns its lines. */
  final List<String> succeeds() {
    int status = status();
    assertThat(errors()).isEmpty();
    assertThat(status).isZero();
    return lines();
  }

  /** Checks that the command ends with a status and one line of error, and returns the line. */
  final String fails(int status, String code) {
    int actual = status();
    assertThat(errors()).startsWith("extentd: " + code + ": ").endsWith("\n").hasLineCount(1);
    assertThat(actual).isEqualTo(status);
    return errors().strip();
  }

  /** Returns a string field of a JSON line, as it is written there. */
  static String field(String line, String name) {
    Matcher field = Pattern.compile("\"" + name + "\":\"([^\"]*)\"").matcher(line);
    assertThat(field.find()).as("%s in %s", name, line).isTrue();
    return field.group(1);
  }

  static void until(Callable<Boolean> condition) {
    await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(5))
        .atMost(PATIENCE)
        .until(condition);
  }
}
