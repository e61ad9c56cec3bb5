package io.extentd.daemon.server;

import static io.extentd.ExtentException.await;
import static io.extentd.Position.EOX;
import static io.extentd.Position.INVALID_KEY;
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

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.Message;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.StreamStart;
import io.extentd.client.Appender;
import io.extentd.client.ExtentClient;
import io.extentd.client.NamedConsumer;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.RemoteWatch;
import io.extentd.protocol.FrameType;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the client promises when connections and daemons come and go. */
class ReconnectTest extends DaemonFixture {
  private Proxy proxy;
  private ExtentClient client;

  @BeforeEach
  void connectThroughAProxy() {
    start();
    proxy = daemon.proxy();
    client = daemon.own(ExtentClient.builder(proxy.address()).streamWindowBytes(8192).connect());
  }

  /** Has the daemon carry out a change whose answer is lost, and leaves the proxy down. */
  private <T> CompletableFuture<T> withAnswerLost(Supplier<CompletableFuture<T>> change) {
    proxy.loseAnswers();
    CompletableFuture<T> result = change.get();
    soon().until(() -> proxy.lostBytes() > 0);
    proxy.goDown();
    assertThat(result).isNotDone();
    return result;
  }

  private Extent embedded() {
    return daemon.store.open(ORDERS, OpenOptions.existing());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPutWhoseAnswerWasLostIsStoredOnce(boolean restart) {
    RemoteExtent extent = client.open(ORDERS, INCREASING);
    extent.put(bytes("first"));
    CompletableFuture<Position> put = withAnswerLost(() -> extent.putAsync(bytes("second")));
    Position stored = embedded().seekLast();
    daemon.step(Duration.ofSeconds(1));
    if (restart) {
      daemon.restart();
    }
    proxy.comeUp();

    assertThat(await(put)).isEqualTo(stored);
    assertThat(texts(readAll(extent))).containsExactly("first", "second");
  }

  @Test
  void aRetriedRescheduleAndCancelGetTheirFirstAnswers() {
    RemoteExtent timers = client.open(ORDERS, TIMER);
    Due later = Due.after(Duration.ofHours(1));
    Positions at = timers.put(new Batch().add(later, bytes("a")).add(later, bytes("b")));
    proxy.loseAnswers();
    CompletableFuture<Void> cancel = timers.cancelAsync(at.address(0));
    CompletableFuture<Position> move =
        timers.rescheduleAsync(at.address(1), Due.after(Duration.ofHours(2)));
    soon().until(() -> Long.compareUnsigned(embedded().seekFirst().key(), at.key(1)) > 0);
    proxy.goDown();
    daemon.restart();
    proxy.comeUp();

    await(cancel);
    Position moved = await(move);
    assertThat(readAll(timers)).map(Message::position).containsExactly(moved);
  }

  @Test
  void aRetriedPurgeDoesNotRemoveALaterPut() {
    RemoteExtent extent = client.open(ORDERS, INCREASING);
    extent.put(bytes("old"));
    List<CompletableFuture<?>> changes = new ArrayList<>();
    withAnswerLost(
        () -> {
          changes.add(extent.purgeAsync(EOX));
          return extent.putAsync(bytes("new"));
        });
    proxy.comeUp();

    extent.sync();
    await(changes.get(0));
    assertThat(texts(readAll(extent))).containsExactly("new");
  }

  @Test
  void aCancelWhoseRefusalWasLostDoesNotRemoveALaterPut() {
    RemoteExtent extent = client.open(ORDERS, RANDOM);
    extent.put(1, bytes("first"));
    proxy.loseAnswers();
    CompletableFuture<Void> cancel = extent.cancelAsync(2);
    CompletableFuture<Position> put = extent.putAsync(2, bytes("second"));
    soon().until(() -> daemon.metrics.timer("server.requests.put").getCount() == 2);
    proxy.bounce();

    assertFails(ErrorCode.NOT_FOUND, cancel);
    await(put);
    assertThat(texts(readAll(extent))).containsExactly("first", "second");
  }

  @Test
  void aRetriedDeleteSucceeds() {
    RemoteExtent extent = client.open(ORDERS, INCREASING);
    CompletableFuture<Void> delete = withAnswerLost(extent::deleteAsync);
    proxy.comeUp();

    await(delete);
    assertThat(client.list(null, 10)).isEmpty();
  }

  @Test
  void aHandleIsNeverMovedToARecreatedExtent() {
    RemoteExtent extent = client.open(ORDERS, INCREASING);
    RemoteStream stream = extent.stream(StreamStart.FIRST);
    proxy.goDown();
    embedded().delete();
    Extent recreated = daemon.store.open(ORDERS, INCREASING);
    recreated.put(bytes("new"));
    proxy.comeUp();

    assertRefused(ErrorCode.NOT_FOUND, () -> extent.put(bytes("stray")));
    assertRefused(ErrorCode.NOT_FOUND, extent::delete);
    assertRefused(ErrorCode.DELETED, () -> stream.poll(PATIENCE));
    assertThat(texts(readAll(recreated))).containsExactly("new");
  }

  @Test
  void connectionsCutAtRandomBytesLoseDoubleAndReorderNothing() {
    Random random = new Random(7);
    proxy.cutAfter(() -> 2000 + random.nextInt(30_000));
    proxy.bounce();
    RemoteExtent extent = client.open(ORDERS, INCREASING);
    RemoteStream stream = extent.stream(StreamStart.FIRST);
    RemoteExtent other = client.open(ExtentId.of("other"), TIMER);
    Appender appender = other.appender();

    List<CompletableFuture<Position>> puts = new ArrayList<>();
    List<String> streamed = new ArrayList<>();
    for (String number : numbers(0, 6000)) {
      puts.add(extent.putAsync(bytes(number)));
      appender.append(bytes(number), 0, number.length());
      if (puts.size() % 250 == 0) {
        extent.putAsync(1, bytes("too low"));
        streamed.addAll(takeTexts(stream, puts.size() - 100 - streamed.size()));
      }
    }
    appender.close();
    streamed.addAll(takeTexts(stream, 6000 - streamed.size()));
    proxy.cutAfter(() -> Long.MAX_VALUE);

    assertThat(puts).map(put -> "" + await(put).address()).isEqualTo(numbers(0, 6000));
    assertThat(streamed).isEqualTo(numbers(0, 6000));
    assertThat(texts(readAll(other))).isEqualTo(numbers(0, 6000));
    assertThat(proxy.connections()).isGreaterThan(5);
  }

  @Test
  void streamsResumeWhereTheyWereAcrossARestart() {
    RemoteExtent extent = client.open(ORDERS, INCREASING);
    extent.put(1, bytes("1"));
    RemoteStream fromEnd = extent.stream(StreamStart.END);
    RemoteStream fromKey = extent.stream(StreamStart.key(3));
    NamedConsumer named = extent.consume("billing", StreamStart.FIRST);
    assertThat(takeTexts(named, 1)).containsExactly("1");
    proxy.goDown();
    CompletableFuture<Void> commit = named.commitAsync(0);
    daemon.restart();
    embedded().put(new Batch().add(2, bytes("2")).add(3, bytes("3")));
    proxy.comeUp();

    assertThat(takeTexts(fromEnd, 2)).containsExactly("2", "3");
    assertThat(takeTexts(fromKey, 1)).containsExactly("3");
    assertThat(takeTexts(named, 2)).containsExactly("2", "3");
    await(commit);
  }

  @Test
  void aConsumerThatWasAwayDoesNotTakeItsNameBack() {
    NamedConsumer first = client.open(ORDERS, INCREASING).consume("billing", StreamStart.FIRST);
    proxy.goDown();
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    NamedConsumer second = extent.consume("billing", StreamStart.FIRST);
    proxy.comeUp();

    assertRefused(ErrorCode.TAKEN_OVER, () -> first.poll(PATIENCE));
    extent.put(bytes("a"));
    assertThat(takeTexts(second, 1)).containsExactly("a");
  }

  @Test
  void aWatchOnChunkyCatchesUpAndOneOnRockstorSaysThatItCannot() {
    RemoteWatch chunky = client.open(ORDERS, INCREASING).watch();
    RemoteWatch rockstor = client.open(ExtentId.of("other"), RANDOM).watch();
    proxy.goDown();
    Positions missed = embedded().put(new Batch().add(bytes("a")).add(bytes("b")));
    embedded().purge(0);
    proxy.comeUp();

    assertThat(chunky.poll(PATIENCE)).containsExactly(missed.get(1));
    assertThat(chunky.poll(PATIENCE)).containsExactly(new Position(0, INVALID_KEY));
    Position live = embedded().put(bytes("c"));
    assertThat(chunky.poll(PATIENCE)).containsExactly(live);
    assertRefused(ErrorCode.LAGGED, () -> rockstor.poll(PATIENCE));
  }

  @Test
  void aSyncDoesNotVouchForBufferedPutsFromBeforeARestart() {
    RemoteExtent extent = client.open(ORDERS, INCREASING);
    extent.put(new Batch().add(bytes("a")), Ack.BUFFERED);
    proxy.bounce();
    extent.sync();

    extent.put(new Batch().add(bytes("b")), Ack.BUFFERED);
    daemon.restart();
    assertRefused(ErrorCode.UNAVAILABLE, extent::sync);
    extent.sync();
  }

  @Test
  void withoutADaemonEverythingEndsInTimeAndTheClientRecoversAfterwards() {
    ExtentClient hasty =
        daemon.own(
            ExtentClient.builder(proxy.address()).requestTimeout(Duration.ofSeconds(1)).connect());
    RemoteExtent extent = untilInTime(() -> hasty.open(ORDERS, INCREASING));
    RemoteStream stream = untilInTime(() -> extent.stream(StreamStart.END));
    untilInTime(() -> extent.put(1, bytes("a")));
    takeTexts(stream, 1);
    proxy.loseAnswers();
    CompletableFuture<Position> sent = extent.putAsync(bytes("b"));
    soon().until(() -> daemon.store.info(ORDERS).messages() == 2);
    proxy.goDown();

    assertFails(ErrorCode.TIMEOUT, sent);
    assertRefused(ErrorCode.UNAVAILABLE, () -> stream.poll(PATIENCE));
    assertRefused(ErrorCode.UNAVAILABLE, () -> extent.put(bytes("never sent")));
    proxy.comeUp();
    assertThat(texts(untilInTime(() -> readAll(extent)))).containsExactly("a", "b");
  }

  /** Repeats a call of a client whose timeout is too short for a slow sync, or a reconnect. */
  private static <T> T untilInTime(Callable<T> call) {
    return soon().ignoreException(ExtentException.class).until(call, result -> true);
  }

  @Test
  void aClientsNewConnectionEndsItsOldOne() {
    Peer old = daemon.peer();
    old.ask(FrameType.HELLO, Peer.hello(42));
    daemon.peer().ask(FrameType.HELLO, Peer.hello(42));

    old.expectGoodbye(0, ErrorCode.TAKEN_OVER);
  }
}
