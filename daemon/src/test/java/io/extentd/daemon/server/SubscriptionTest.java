package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.PATIENCE;
import static io.extentd.daemon.server.Checks.assertFails;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.numbers;
import static io.extentd.daemon.server.Checks.readAll;
import static io.extentd.daemon.server.Checks.soon;
import static io.extentd.daemon.server.Checks.takeTexts;
import static io.extentd.daemon.server.Checks.texts;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentListener;
import io.extentd.Positions;
import io.extentd.Retention;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.NamedConsumer;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.RemoteWatch;
import io.extentd.client.StreamEvent;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** What subscriptions add over a socket: credit, lag and named consumers. */
class SubscriptionTest extends DaemonFixture {
  private static void putNumbers(Extent extent, int from, int to) {
    Batch batch = new Batch();
    numbers(from, to).forEach(number -> batch.add(bytes(number)));
    extent.put(batch);
  }

  @Test
  void pushesStopWhenTheCreditIsSpentAndGoOnWithMore() {
    start();
    putNumbers(daemon.store.open(ORDERS, INCREASING), 0, 10);
    Peer peer = daemon.peer().greet();
    long handle = peer.open(ORDERS, INCREASING);
    Fields request = new Requests.Stream(handle, 1, 1, StreamStart.FIRST, "", false);
    long stream = peer.ask(FrameType.STREAM, request).id();

    for (int address = 0; address < 10; address++) {
      Frame push = peer.expect(FrameType.MESSAGES);
      assertThat(texts(Answers.readPage(push).messages())).containsExactly("" + address);
      // A push beyond the credit would come ahead of this answer, or of the next.
      peer.ask(FrameType.DESCRIBE, new Requests.Plain(handle));
      peer.send(FrameType.CREDIT, new Requests.Numbered(stream, push.size()));
    }
  }

  @Test
  void aSlowReaderHoldsOneWindowAndIsToldOfThePurgeThatOvertookIt() {
    start();
    RemoteExtent extent =
        daemon.client(builder -> builder.streamWindowBytes(4096)).open(ORDERS, INCREASING);
    putNumbers(extent, 0, 10_000);
    RemoteStream stream = extent.stream(StreamStart.FIRST);
    soon().until(() -> daemon.count("server.read.bytes") > 3000);
    extent.purge(8999);

    List<String> early = new ArrayList<>();
    StreamEvent event = stream.poll(PATIENCE);
    for (; event instanceof StreamEvent.Messages next; event = stream.poll(PATIENCE)) {
      early.addAll(texts(next.page().messages()));
    }
    assertThat(early).hasSizeLessThan(1000).isEqualTo(numbers(0, early.size()));
    assertThat(event).isEqualTo(new StreamEvent.Overtaken(8999));
    assertThat(takeTexts(stream, 1000)).isEqualTo(numbers(9000, 10_000));
  }

  @Test
  void aWatcherThatFallsBehindIsEndedAndNeverSkipped() {
    start("limits.watchlag=1000");
    RemoteExtent extent =
        daemon.client(builder -> builder.streamWindowBytes(4096)).open(ORDERS, RANDOM);
    RemoteWatch watch = extent.watch();
    for (int first = 0; first < 4000; first += 200) {
      Batch batch = new Batch();
      LongStream.range(first, first + 200).forEach(key -> batch.add(key, new byte[0]));
      extent.put(batch);
    }

    List<String> heard = new ArrayList<>();
    assertRefused(
        ErrorCode.LAGGED,
        () -> {
          for (Positions next = watch.poll(PATIENCE);
              !next.isEmpty();
              next = watch.poll(PATIENCE)) {
            next.forEach(position -> heard.add("" + position.key()));
          }
        });
    assertThat(heard).isEqualTo(numbers(0, heard.size()));
  }

  @Test
  void aListenerMayBlockAndCallTheClient() {
    start();
    ExtentClient client = daemon.client();
    RemoteExtent reader = client.open(ORDERS, RANDOM);
    List<String> read = new CopyOnWriteArrayList<>();
    ExtentListener listener = position -> read.add(reader.get(position.address()).message().text());
    RemoteExtent extent = client.open(ORDERS, RANDOM.withListener(listener));
    extent.put(new Batch().add(1, bytes("a")).add(2, bytes("b")));

    soon().untilAsserted(() -> assertThat(read).containsExactly("a", "b"));
  }

  @Test
  void aNamedConsumerIsRecordedAtOnceAndResumesFromItsLastCommit() {
    start();
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    putNumbers(extent, 0, 5);
    extent.consume("late", StreamStart.END).close();
    try (NamedConsumer billing = extent.consume("billing", StreamStart.FIRST)) {
      assertThat(extent.consumers()).containsExactly(entry("billing", 0L), entry("late", 5L));
      assertThat(takeTexts(billing, 5)).isEqualTo(numbers(0, 5));
      billing.commitAsync(3);
    }
    daemon.restart();

    extent = daemon.client().open(ORDERS, INCREASING);
    putNumbers(extent, 5, 6);
    assertThat(takeTexts(extent.consume("billing", StreamStart.END), 3)).isEqualTo(numbers(3, 6));
    assertThat(takeTexts(extent.consume("late", StreamStart.FIRST), 1)).containsExactly("5");
  }

  @Test
  void aSecondHolderTakesOverAndTheFirstCanNoLongerCommit() {
    start("server.threads=2");
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    putNumbers(extent, 0, 5);
    NamedConsumer first = extent.consume("billing", StreamStart.FIRST);
    takeTexts(first, 5);
    first.commit(2);

    NamedConsumer second =
        daemon.client().open(ORDERS, INCREASING).consume("billing", StreamStart.FIRST);
    assertFails(ErrorCode.TAKEN_OVER, first.commitAsync(5));
    assertRefused(ErrorCode.TAKEN_OVER, () -> first.poll(PATIENCE));
    assertThat(takeTexts(second, 3)).isEqualTo(numbers(2, 5));
    assertThat(extent.consumers()).containsExactly(entry("billing", 2L));
  }

  @Test
  void theDaemonRefusesTheCommitOfAHolderThatIgnoresTheTakeover() {
    start();
    Peer peer = daemon.peer().greet();
    long handle = peer.open(ORDERS, INCREASING);
    Fields request = new Requests.Stream(handle, 0, 1, StreamStart.FIRST, "billing", false);
    long first = peer.ask(FrameType.STREAM, request).id();
    daemon.client().open(ORDERS, INCREASING).consume("billing", StreamStart.FIRST);

    peer.expectError(first, ErrorCode.TAKEN_OVER);
    peer.expectError(
        peer.send(FrameType.COMMIT, new Requests.Numbered(first, 0)), ErrorCode.TAKEN_OVER);
  }

  @Test
  void aConsumerCanCommitAfterTheEndOfASealedExtent() {
    start();
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    putNumbers(extent, 0, 3);
    extent.seal();
    NamedConsumer consumer = extent.consume("billing", StreamStart.FIRST);
    takeTexts(consumer, 3);

    assertThat(consumer.poll(PATIENCE)).isEqualTo(new StreamEvent.End());
    consumer.commit(3);
    assertThat(extent.consumers()).containsExactly(entry("billing", 3L));
  }

  @Test
  void aRemovedConsumerEndsAndDoesNotComeBackWithACommit() {
    start();
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    NamedConsumer consumer = extent.consume("billing", StreamStart.FIRST);
    extent.removeConsumer("billing");

    assertRefused(ErrorCode.NOT_FOUND, () -> consumer.poll(PATIENCE));
    assertFails(ErrorCode.NOT_FOUND, consumer.commitAsync(0));
    assertThat(extent.consumers()).isEmpty();
    assertRefused(ErrorCode.INVALID_ARGUMENT, () -> extent.consume("", StreamStart.FIRST));
  }

  @Test
  void retentionRemovesWhatEveryNamedConsumerHasPassed() {
    start();
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    putNumbers(extent, 0, 5);
    extent.consume("fast", StreamStart.FIRST).commit(5);
    extent.consume("slow", StreamStart.FIRST).commit(2);
    extent.retain(Retention.KEEP_ALL.withUntilConsumed(true));

    soon().untilAsserted(() -> assertThat(texts(readAll(extent))).isEqualTo(numbers(2, 5)));
  }

  @Test
  void aConnectionsHandlesAndSubscriptionsGoWithIt() {
    start();
    Peer peer = daemon.peer().greet();
    long handle = peer.open(ORDERS, INCREASING);
    peer.ask(FrameType.WATCH, new Requests.Numbered(handle, 100));
    assertThat(daemon.gauge("server.handles") + daemon.gauge("server.subscriptions")).isEqualTo(2);

    Peer other = daemon.peer().greet();
    other.expectError(other.send(FrameType.SEAL, new Requests.Plain(handle)), ErrorCode.CLOSED);
    peer.close();
    soon().until(() -> daemon.gauge("server.handles") + daemon.gauge("server.subscriptions") == 0);
  }
}
