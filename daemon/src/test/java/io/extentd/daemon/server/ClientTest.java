package io.extentd.daemon.server;

import static io.extentd.ExtentException.await;
import static io.extentd.daemon.server.Checks.GLANCE;
import static io.extentd.daemon.server.Checks.PATIENCE;
import static io.extentd.daemon.server.Checks.assertFails;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.soon;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Batch;
import io.extentd.Engine;
import io.extentd.ErrorCode;
import io.extentd.ExtentId;
import io.extentd.Fetched;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.RequestTag;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.format.BatchFormat;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The client against a daemon that the test plays, for what a sound one seldom does. */
@ExtendWith(LeakCheck.class)
class ClientTest {
  private static final ExtentId ORDERS = ExtentId.of("orders");

  private final List<Peer> peers = new ArrayList<>();
  private ServerSocket listener;
  private ExtentClient client;
  private RemoteExtent extent;
  private Peer daemon;
  private int heartbeatMillis = 60_000;

  @BeforeEach
  void listen() throws IOException {
    listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    listener.setSoTimeout((int) PATIENCE.toMillis());
  }

  @AfterEach
  void closeAll() throws IOException {
    listener.close();
    peers.forEach(Peer::close);
    if (client != null) {
      client.close();
    }
  }

  private String address() {
    return "127.0.0.1:" + listener.getLocalPort();
  }

  private static <T> CompletableFuture<T> inBackground(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, run -> new Thread(run, "caller").start());
  }

  private void accept() throws IOException {
    daemon = new Peer(listener.accept());
    peers.add(daemon);
  }

  private void welcome() throws IOException {
    accept();
    Fields welcome = new Answers.Welcome(1, 0, 1, 1 << 20, 2 << 20, heartbeatMillis);
    daemon.answer(daemon.expect(FrameType.HELLO), welcome);
  }

  private Requests.Open answerOpen() {
    Frame open = daemon.expect(FrameType.OPEN);
    daemon.answer(open, new Answers.Opened(ORDERS, 77, KeyPattern.INCREASING, Engine.CHUNKY));
    return Requests.Open.read(open.fields());
  }

  private void connectAndOpen() throws IOException {
    CompletableFuture<ExtentClient> connecting =
        inBackground(() -> ExtentClient.connect(address()));
    welcome();
    client = await(connecting);
    CompletableFuture<RemoteExtent> opening = client.openAsync(ORDERS, OpenOptions.existing());
    answerOpen();
    extent = await(opening);
  }

  private long answerRegister() {
    Frame register = daemon.expect(FrameType.REGISTER);
    daemon.answer(register, Fields.NONE);
    return register.fields().u64();
  }

  private static RequestTag tag(Frame put) {
    return Requests.Put.read(put.fields()).tag();
  }

  private void store(Frame put) {
    int count = BatchFormat.count(put.data(), 0);
    daemon.answer(put, out -> out.positions(Positions.run(0, 0, count)));
  }

  @Test
  void theFirstConnectFailsAtOnceAndSaysHowToStartADaemon() throws IOException {
    try (Socket bound = new Socket()) {
      bound.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      String nobody = "127.0.0.1:" + bound.getLocalPort();
      assertThat(assertRefused(ErrorCode.UNAVAILABLE, () -> ExtentClient.connect(nobody)))
          .hasMessageContainingAll(nobody, "extentd serve");

      CompletableFuture<ExtentClient> second =
          inBackground(() -> ExtentClient.connect(nobody + "," + address()));
      welcome();
      client = await(second);
      assertThat(client.maxMessageBytes()).isEqualTo(1 << 20);
    }
  }

  @Test
  void aListenerThatIsMuteOrSpeaksAnotherProtocolIsNamed() throws IOException {
    CompletableFuture<ExtentClient> connecting =
        inBackground(() -> ExtentClient.connect(address()));
    accept();
    daemon.write(bytes("HTTP/1.1 400 Bad Request\r\n"));
    assertThat(assertFails(ErrorCode.BAD_FRAME, connecting)).hasMessageContaining(address());

    ExtentClient.Builder hasty = ExtentClient.builder(address()).connectTimeout(GLANCE);
    assertThat(assertRefused(ErrorCode.UNAVAILABLE, hasty::connect))
        .hasMessageContaining("in time");
  }

  @Test
  void aDaemonWhoseHeartbeatStopsIsLeftAndTheSameExtentOpenedAgain() throws IOException {
    connectAndOpen();
    // On a second connection the client needs nothing of this thread, which may be slow.
    heartbeatMillis = 200;
    daemon.close();
    welcome();
    answerOpen();

    daemon.expect(FrameType.HEARTBEAT);
    heartbeatMillis = 60_000;

    welcome();
    assertThat(answerOpen().serial()).hasValue(77);
  }

  @Test
  void singlePutsLeaveAtOnceUntilAFewAreInFlightAndThenShareABatch() throws IOException {
    connectAndOpen();
    List<Frame> alone = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      extent.putAsync(bytes("alone"));
      if (i == 0) {
        answerRegister();
      }
      alone.add(daemon.expect(FrameType.PUT));
    }
    List<CompletableFuture<Position>> together =
        Stream.generate(() -> extent.putAsync(bytes("together"))).limit(100).toList();
    alone.forEach(this::store);

    Frame batch = daemon.expect(FrameType.PUT);
    assertThat(BatchFormat.count(batch.data(), 0)).isEqualTo(100);
    store(batch);
    await(together.get(99));
    extent.putAsync(bytes("last"));
    Frame last = daemon.expect(FrameType.PUT);
    assertThat(tag(last)).isEqualTo(new RequestTag(tag(batch).producer(), 6, 6, 0));
    store(last);
    CompletableFuture<?> closing = CompletableFuture.runAsync(client::close);
    daemon.expect(FrameType.CLOSE);
    Frame release = daemon.expect(FrameType.RELEASE);
    assertThat(release.fields().u64()).isEqualTo(tag(batch).producer());
    daemon.answer(release, Fields.NONE);
    await(closing);
  }

  @Test
  void anExpiredProducerIsReplacedAndAFirstAttemptSentAgain() throws IOException {
    connectAndOpen();
    CompletableFuture<Position> put = extent.putAsync(bytes("a"));
    long expired = answerRegister();
    daemon.refuse(daemon.expect(FrameType.PUT), ErrorCode.PRODUCER_EXPIRED);

    long fresh = answerRegister();
    Frame again = daemon.expect(FrameType.PUT);
    assertThat(tag(again).producer()).isEqualTo(fresh).isNotEqualTo(expired);
    store(again);
    await(put);
  }

  @Test
  void aRetryThatFindsItsProducerExpiredFailsAsUnknown() throws IOException {
    connectAndOpen();
    CompletableFuture<Position> put = extent.putAsync(bytes("a"));
    answerRegister();
    Frame first = daemon.expect(FrameType.PUT);
    daemon.close();

    welcome();
    answerOpen();
    Frame retry = daemon.expect(FrameType.PUT);
    assertThat(tag(retry)).isEqualTo(tag(first));
    daemon.refuse(retry, ErrorCode.PRODUCER_EXPIRED);
    assertThat(assertFails(ErrorCode.PRODUCER_EXPIRED, put)).hasMessageContaining("unknown");
  }

  @Test
  void aChangeWaitsOutADaemonThatCannotOpenItsHandleYet() throws IOException {
    connectAndOpen();
    CompletableFuture<Position> put = extent.putAsync(bytes("a"));
    answerRegister();
    daemon.expect(FrameType.PUT);
    daemon.close();

    welcome();
    daemon.refuse(daemon.expect(FrameType.OPEN), ErrorCode.LIMIT_EXCEEDED);
    welcome();
    answerOpen();
    store(daemon.expect(FrameType.PUT));
    await(put);
  }

  @Test
  void aDamagedPageIsNeverHandedOver() throws IOException {
    connectAndOpen();
    ByteBuffer batch = new Batch().add(1, bytes("payload")).encode();
    batch.put(batch.limit() - 1, (byte) '!');
    Fields page = Answers.page(new Page(batch, 1, 1, Position.NONE));

    CompletableFuture<Fetched> get = extent.getAsync(1);
    daemon.write(Peer.frame(FrameType.OK, daemon.expect(FrameType.GET).id(), page, batch));
    assertFails(ErrorCode.BAD_CHECKSUM, get);

    CompletableFuture<RemoteStream> stream = inBackground(() -> extent.stream(StreamStart.FIRST));
    Frame subscribe = daemon.expect(FrameType.STREAM);
    daemon.answer(subscribe, new Answers.Streaming(0, false));
    daemon.write(Peer.frame(FrameType.MESSAGES, subscribe.id(), page, batch));
    assertRefused(ErrorCode.BAD_CHECKSUM, () -> await(stream).poll(PATIENCE));
  }

  @Test
  void aBlockingCallOnTheEventLoopIsRefusedInsteadOfHanging() throws IOException {
    connectAndOpen();
    CompletableFuture<Position> chained = extent.nextAsync(0).thenApply(next -> extent.seekLast());
    // Waiting only afterwards leaves the chained call to the event loop.
    daemon.answer(daemon.expect(FrameType.NEXT), out -> out.position(Position.NONE));
    soon().until(chained::isDone);
    daemon.answer(daemon.expect(FrameType.SEEK_FLOOR), out -> out.position(Position.NONE));

    assertThat(assertFails(ErrorCode.INVALID_ARGUMENT, chained)).hasMessageContaining("event loop");
  }
}
