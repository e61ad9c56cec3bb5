package io.extentd.daemon.server;

import static io.extentd.Position.EOX;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.numbers;
import static io.extentd.daemon.server.Checks.readAll;
import static io.extentd.daemon.server.Checks.soon;
import static io.extentd.daemon.server.Checks.texts;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.ErrorCode;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.client.Appender;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The ordered bulk producer. */
class AppenderTest extends DaemonFixture {
  private RemoteExtent extent;

  @BeforeEach
  void openExtent() {
    start("limits.messagesize=1KiB");
    extent = daemon.client().open(ORDERS, INCREASING);
  }

  private static void append(Appender appender, long key) {
    byte[] padded = bytes("<" + key + ">");
    appender.append(key, padded, 1, padded.length - 2);
  }

  @Test
  void everyPositionIsReportedInOrderOffTheEventLoop() {
    List<Position> reported = new ArrayList<>();
    Consumer<Positions> callback =
        positions -> {
          assertThat(extent.getKey(positions.address(0))).isEqualTo(positions.key(0));
          reported.addAll(positions);
        };
    try (Appender appender = extent.appender(Ack.DURABLE, callback)) {
      LongStream.range(0, 50_000).forEach(key -> append(appender, key));
      appender.append(bytes("50000"), 0, 5);
    }

    List<Message> stored = readAll(extent);
    assertThat(texts(stored)).isEqualTo(numbers(0, 50_001));
    assertThat(reported).isEqualTo(stored.stream().map(Message::position).toList());
    assertThat(daemon.metrics.timer("server.requests.put").getCount()).isLessThan(5000);
  }

  @Test
  void whatIsAppendedLeavesWithNoFlush() {
    Appender appender = extent.appender();
    append(appender, 1);

    soon().until(() -> appender.stored() == 1);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 777, 30_000})
  void exactlyTheMessagesBeforeTheOffenderAreStored(int offender) {
    AtomicLong reported = new AtomicLong();
    Appender appender = extent.appender(Ack.DURABLE, batch -> reported.addAndGet(batch.size()));

    assertRefused(
        ErrorCode.RESERVED_KEY,
        () -> {
          for (int key = 0; key < 60_000; key++) {
            append(appender, key == offender ? EOX : key);
          }
          appender.flush();
        });
    assertThat(appender.stored()).isEqualTo(offender).isEqualTo(reported.get());
    assertRefused(ErrorCode.RESERVED_KEY, () -> append(appender, 70_000));
    appender.close();
    extent.sync();
    assertThat(texts(readAll(extent))).isEqualTo(numbers(0, offender));
  }

  @Test
  void anEarlierOffenderComesBeforeAnOversizedMessage() {
    Appender appender = extent.appender();
    append(appender, 5);
    append(appender, 4);

    assertRefused(ErrorCode.KEY_ORDER, () -> appender.append(new byte[1025], 0, 1025));
    assertThat(appender.stored()).isOne();
  }

  @Test
  void anOversizedMessageEndsTheAppenderAfterThoseBeforeIt() {
    Appender appender = extent.appender();
    append(appender, 1);

    assertRefused(ErrorCode.TOO_LARGE, () -> appender.append(new byte[1025], 0, 1025));
    assertRefused(ErrorCode.TOO_LARGE, () -> append(appender, 2));
    assertThat(texts(readAll(extent))).containsExactly("1");
  }

  @Test
  void aCallbackThatThrowsFailsTheAppender() {
    RuntimeException thrown = new IllegalStateException("the output is closed");
    Appender appender =
        extent.appender(
            Ack.DURABLE,
            positions -> {
              throw thrown;
            });
    append(appender, 1);

    assertThat(assertRefused(ErrorCode.INTERNAL, appender::close)).hasCause(thrown);
  }

  @Test
  void closingTheClientCompletesWhatWasAppended() {
    ExtentClient client = daemon.client();
    Appender appender = client.open(ORDERS, INCREASING).appender();
    LongStream.range(0, 1000).forEach(key -> append(appender, key));
    client.close();

    assertThat(appender.stored()).isEqualTo(1000);
    assertRefused(ErrorCode.CLOSED, () -> append(appender, 1000));
  }
}
