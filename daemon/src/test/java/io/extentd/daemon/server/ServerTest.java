package io.extentd.daemon.server;

import static io.extentd.ExtentException.await;
import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.soon;
import static io.extentd.daemon.server.Checks.takeTexts;
import static org.assertj.core.api.Assertions.assertThat;

import com.codahale.metrics.MetricRegistry;
import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.Position;
import io.extentd.RequestTag;
import io.extentd.StreamStart;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.daemon.security.Security;
import io.extentd.extent.StoreManager;
import io.extentd.extent.settings.Settings;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Starting, stopping and measuring the server. */
class ServerTest extends DaemonFixture {
  private static final int MIB = 1 << 20;

  @ParameterizedTest
  @ValueSource(strings = {"auto", "nio"})
  void servesOnEitherTransport(String transport) {
    start("server.transport=" + transport);
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);

    assertThat(extent.get(extent.put(new byte[MIB]).address()).message().payload()).hasSize(MIB);
    boolean hasEpoll =
        System.getProperty("os.name").equals("Linux")
            && Set.of("amd64", "aarch64").contains(System.getProperty("os.arch"));
    assertThat(daemon.server.transport())
        .isEqualTo(hasEpoll && transport.equals("auto") ? "epoll" : "nio");
  }

  /** With room for one segment, each would wait 40 ms for its acknowledgement: a minute in all. */
  @ParameterizedTest
  @ValueSource(strings = {"auto", "nio"})
  @Timeout(30)
  void aConnectionAmongManyIsNotStarvedByItsSocketBuffers(String transport) {
    start("server.transport=" + transport);
    IntStream.range(0, 20).forEach(i -> daemon.peer().greet());
    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    extent.put(new byte[1 << 20]);

    for (int i = 0; i < 100; i++) {
      assertThat(extent.getMany(0, 1, Position.EOX).count()).isOne();
    }
  }

  @Test
  void anAddressInUseOrABadSettingIsNamed() {
    start();
    InetSocketAddress taken = daemon.server.address();
    MetricRegistry metrics = new MetricRegistry();

    assertThat(
            assertRefused(
                ErrorCode.UNAVAILABLE,
                () -> Server.start(daemon.store, taken, Settings.EMPTY, Security.NONE, metrics)))
        .hasMessageContaining(daemon.address());
    for (String key : Server.defaults().keys()) {
      Settings bad = Settings.EMPTY.with(key, "-1");
      assertThat(
              assertRefused(
                  ErrorCode.INVALID_ARGUMENT,
                  () -> Server.start(daemon.store, taken, bad, Security.NONE, metrics)))
          .hasMessageContaining(key);
    }
    assertThat(Server.defaults().keys())
        .doesNotContainAnyElementsOf(StoreManager.defaults().keys());
  }

  @Test
  void aStopAnswersWhatIsUnderWayAndThenSaysGoodbye() {
    start("server.stoptimeout=1m");
    Peer idle = daemon.peer().greet();
    Peer busy = daemon.peer().greet();
    long put = putBehindAHeldCommit(busy);
    CompletableFuture<Void> stop = CompletableFuture.runAsync(daemon.server::close);

    idle.expectGoodbye(0, ErrorCode.UNAVAILABLE);
    assertThat(stop).isNotDone();
    daemon.releaseCommits();
    assertThat(busy.expect(FrameType.OK).id()).isEqualTo(put);
    busy.expectGoodbye(0, ErrorCode.UNAVAILABLE);
    await(stop);
  }

  @Test
  void aStopDoesNotWaitForEverForAStoreThatHangs() {
    start("server.stoptimeout=50ms");
    Peer peer = daemon.peer().greet();
    putBehindAHeldCommit(peer);
    daemon.server.close();
    // The put is still the store's, so the server's accounts do not come to zero.
    daemon.server = null;

    assertThat(peer.readFrameButHeartbeats()).isEmpty();
  }

  private long putBehindAHeldCommit(Peer peer) {
    long handle = peer.open(ORDERS, INCREASING);
    Extent embedded = daemon.store.open(ORDERS, INCREASING);
    long before = daemon.metrics.timer("store.commit.sync").getCount();
    daemon.holdCommits();
    embedded.putAsync(bytes("held"));
    soon().until(() -> daemon.metrics.timer("store.commit.sync").getCount() > before);
    Fields put = new Requests.Put(handle, RequestTag.NONE, Ack.DURABLE);
    long id = peer.send(FrameType.PUT, put, new Batch().add(bytes("behind")).encode());
    peer.ask(FrameType.CONSUMERS, new Requests.Plain(handle));
    return id;
  }

  @Test
  void operationsErrorsAndTheStoresEventsAreMeasured() {
    start();
    RemoteExtent extent = daemon.client().open(ORDERS, TIMER);
    RemoteStream stream = extent.stream(StreamStart.FIRST);
    Due soon = Due.after(Duration.ofMillis(1));
    extent.put(new Batch().add(soon, bytes("a")).add(soon, bytes("b")));
    daemon.step(Duration.ofMillis(3));
    takeTexts(stream, 2);
    assertRefused(ErrorCode.NOT_FOUND, () -> extent.get(1));
    extent.sync();

    for (String operation : List.of("hello", "open", "stream", "put", "get")) {
      assertThat(daemon.metrics.timer("server.requests." + operation).getCount()).isOne();
    }
    assertThat(daemon.count("server.put.messages")).isEqualTo(2);
    assertThat(daemon.count("server.read.messages")).isEqualTo(2);
    assertThat(daemon.count("server.errors.not_found")).isOne();
    assertThat(daemon.gauge("server.connections")).isOne();
    assertThat(daemon.count("store.commit.bytes")).isPositive();
    assertThat(daemon.metrics.timer("store.timers.lateness").getCount()).isPositive();
  }
}
