package io.extentd.daemon.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.Message;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.client.RemoteStream;
import io.extentd.client.StreamEvent;
import java.io.File;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** The small steps that the server's tests share. */
final class Checks {
  /** Long enough for anything that is going to happen, on a busy machine too. */
  static final Duration PATIENCE = Duration.ofSeconds(30);

  /** How long a test looks for something that must not happen. */
  static final Duration GLANCE = Duration.ofMillis(50);

  private Checks() {}

  static ConditionFactory soon() {
    return Awaitility.await()
        .atMost(PATIENCE)
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(2));
  }

  static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  static ExtentException assertRefused(ErrorCode code, ThrowingCallable call) {
    ExtentException error = catchThrowableOfType(ExtentException.class, call);
    assertThat(error).as("an error %s", code).isNotNull();
    assertThat(error.code()).as(error.getMessage()).isEqualTo(code);
    return error;
  }

  static ExtentException assertFails(ErrorCode code, Future<?> result) {
    return assertRefused(code, () -> ExtentException.await(result));
  }

  static List<Message> readAll(Extent extent) {
    List<Message> all = new ArrayList<>();
    for (long from = 0; from != Position.EOX; ) {
      Page page = extent.getMany(from, Integer.MAX_VALUE, Position.EOX);
      all.addAll(page.messages());
      from = page.next().address();
    }
    return all;
  }

  static List<String> texts(List<Message> messages) {
    return messages.stream().map(Message::text).toList();
  }

  static List<String> numbers(int from, int to) {
    List<String> numbers = new ArrayList<>();
    for (int i = from; i < to; i++) {
      numbers.add(Integer.toString(i));
    }
    return numbers;
  }

  /** Polls until at least so many messages have come, and nothing else may. */
  static List<Message> take(Function<Duration, StreamEvent> stream, int count) {
    List<Message> messages = new ArrayList<>();
    while (messages.size() < count) {
      StreamEvent event = stream.apply(PATIENCE);
      assertThat(event).as("after %d", messages.size()).isInstanceOf(StreamEvent.Messages.class);
      messages.addAll(((StreamEvent.Messages) event).page().messages());
    }
    return messages;
  }

  // java.io.File takes a file that vanishes meanwhile for an empty one.
  static Stream<File> filesIn(File file) {
    File[] children = file.listFiles();
    return children == null ? Stream.of(file) : Stream.of(children).flatMap(Checks::filesIn);
  }

  static List<String> takeTexts(RemoteStream stream, int count) {
    return texts(take(stream::poll, count));
  }
}
