package io.extentd.daemon.server;

import static io.extentd.ExtentException.await;
import static io.extentd.Position.EOX;
import static io.extentd.daemon.server.Checks.GLANCE;
import static io.extentd.daemon.server.Checks.soon;
import static io.extentd.daemon.server.Checks.take;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.Extent;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.Position;
import io.extentd.RequestTag;
import io.extentd.StreamStart;
import io.extentd.client.Appender;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.protocol.Fields;
import io.extentd.protocol.FrameFormat;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.extentd.protocol.SpareBuffers;
import io.netty.buffer.ByteBuf;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Peers that are faster or slower than the daemon, and the bounds that keep it up. */
class PressureTest extends DaemonFixture {
  private static final int MIB = 1 << 20;

  private static CompletableFuture<Void> inBackground(Runnable task) {
    return CompletableFuture.runAsync(task, run -> new Thread(run, "producer").start());
  }

  private void fill(int mebibytes) {
    try (Extent extent = daemon.store.open(ORDERS, INCREASING)) {
      for (int i = 0; i < mebibytes; i++) {
        Batch batch = new Batch();
        IntStream.range(0, 64).forEach(n -> batch.add(new byte[MIB / 64]));
        extent.put(batch);
      }
    }
  }

  /** Subscribes with endless credit, and never reads again. */
  private void stall() {
    Peer peer = daemon.peer().greet();
    long handle = peer.open(ORDERS, INCREASING);
    peer.send(FrameType.STREAM, new Requests.Stream(handle, -1, MIB, StreamStart.FIRST, "", false));
  }

  @Test
  void aStalledSubscriberHoldsAFewPagesAndNoOneUp() {
    start();
    fill(24);
    stall();
    soon().until(() -> daemon.gauge("server.memory.answers") > MIB / 2);

    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    assertThat(take(extent.stream(StreamStart.FIRST)::poll, 24 * 64)).hasSize(24 * 64);
    assertThat(daemon.gauge("server.memory.answers")).isLessThan(3 * MIB);
    assertThat(daemon.count("server.evictions")).isZero();
  }

  @Test
  void manyStalledSubscribersLeaveSharedMemoryForOthers() {
    start(
        "server.answermemory=8MiB",
        "server.readers=1",
        "server.stalltimeout=1h",
        "server.heartbeat=1h");
    fill(8);
    IntStream.range(0, 12).forEach(i -> stall());
    soon().until(() -> daemon.gauge("server.memory.answers") > 4 * MIB);

    RemoteExtent extent = daemon.client().open(ORDERS, INCREASING);
    assertThat(take(extent.stream(StreamStart.FIRST)::poll, 8 * 64)).hasSize(8 * 64);
    assertThat(daemon.gauge("server.memory.answers")).isLessThan(8 * MIB);
  }

  @Test
  void stalledSubscribersAreCutWhileTheSharedMemoryIsShort() {
    start("server.answermemory=2MiB", "server.readers=2", "server.stalltimeout=100ms");
    // Messages so large that no smaller page can be had.
    Extent embedded = daemon.store.open(ORDERS, INCREASING);
    IntStream.range(0, 8).forEach(i -> embedded.put(new byte[MIB]));
    IntStream.range(0, 6).forEach(i -> stall());

    RemoteStream stream = daemon.client().open(ORDERS, INCREASING).stream(StreamStart.FIRST);
    for (int messages = 0; messages < 8; messages += take(stream::poll, 1).size()) {
      assertThat(daemon.gauge("server.memory.answers")).isLessThan(5 * MIB);
    }
    soon().until(() -> evictions() > 0 && daemon.gauge("server.memory.answers") <= MIB);
  }

  @Test
  void aPeerThatAsksWithoutReadingIsNoLongerRead() {
    start("limits.inflightrequests=16");
    fill(1);
    Peer peer = daemon.peer().greet();
    Fields wholeExtent = new Requests.GetMany(peer.open(ORDERS, INCREASING), 0, EOX, 64, MIB);
    IntStream.range(0, 60).forEach(i -> peer.send(FrameType.GET_MANY, wholeExtent));
    soon().until(() -> daemon.gauge("server.memory.answers") > MIB / 2);
    daemon.client().info(ORDERS);

    assertThat(daemon.gauge("server.memory.answers")).isLessThan(3 * MIB);
    assertThat(daemon.gauge("server.memory.requests")).isLessThan(17 * 1024);
    IntStream.range(0, 60).forEach(i -> peer.expect(FrameType.OK));
  }

  @Test
  void longListsThatAreNotReadStayWithinTheSharedMemory() {
    start("server.answermemory=1MiB", "server.readers=1", "server.stalltimeout=200ms");
    Stream.iterate(0, i -> i < 1000, i -> i + 1)
        .map(i -> daemon.store.openAsync(ExtentId.named("n".repeat(250) + i), INCREASING))
        .toList()
        .forEach(CompletableFuture::join);
    Fields all = new Requests.Listing(null, 1000);
    // One write for each peer, since a later one might find it cut already.
    ByteArrayOutputStream requests = new ByteArrayOutputStream();
    IntStream.range(0, 30)
        .forEach(id -> requests.writeBytes(Peer.head(FrameType.LIST, id, all, 0)));
    IntStream.range(0, 8).forEach(i -> daemon.peer().greet().write(requests.toByteArray()));

    LongAccumulator peak = new LongAccumulator(Math::max, 0);
    soon()
        .until(
            () -> {
              peak.accumulate(daemon.gauge("server.memory.answers"));
              return evictions() > 0;
            });
    assertThat(peak.get()).isLessThan(3 * MIB);
  }

  @Test
  void spareBuffersTakeOnlyWhatTheBudgetsLeave() {
    start("server.requestmemory=2MiB", "server.answermemory=2MiB");
    fill(1);
    Peer peer = daemon.peer().greet();
    long handle = peer.open(ORDERS, INCREASING);
    Stream.generate(() -> SpareBuffers.take(MIB)).limit(24).toList().forEach(SpareBuffers::give);

    peer.ask(FrameType.GET, new Requests.Numbered(handle, 0));
    assertThat(FrameFormat.POOL.pinnedBytes()).isLessThan(6 * MIB);
  }

  @Test
  void aProducerThatOutrunsTheStoreWaitsAndIsNotTakenForSilent() {
    start("limits.inflightsize=1MiB", "server.heartbeat=400ms", "server.frametimeout=900ms");
    RemoteExtent extent =
        daemon.client(builder -> builder.memoryBytes(4 * MIB)).open(ORDERS, INCREASING);
    extent.put(new byte[0]);
    daemon.holdCommits();
    AtomicInteger appended = new AtomicInteger();
    CompletableFuture<Void> producer =
        inBackground(
            () -> {
              try (Appender appender = extent.appender()) {
                for (byte[] payload = new byte[1024]; appended.incrementAndGet() < 20_000; ) {
                  appender.append(payload, 0, payload.length);
                }
              }
            });

    soon().until(() -> daemon.gauge("server.memory.requests") >= MIB);
    // A silent peer beside it shows when the timeouts have passed.
    daemon.peer().greet().expectGoodbye(0, ErrorCode.TIMEOUT);
    assertThat(appended.get()).isLessThan(5 * 1024);
    assertThat(daemon.gauge("server.memory.requests")).isLessThan(2 * MIB);
    daemon.releaseCommits();
    await(producer);
    assertThat(extent.info().messages()).isEqualTo(20_000);
    assertThat(daemon.count("server.errors.timeout")).isOne();
  }

  @Test
  void tinyTimersCountByTheirNumber() {
    start("limits.inflightsize=1MiB");
    RemoteExtent extent = daemon.client().open(ORDERS, TIMER);
    extent.put(new byte[0]);
    Batch batch = new Batch();
    IntStream.range(0, 10_000).forEach(i -> batch.add(new byte[0]));
    daemon.holdCommits();
    CompletableFuture<?> put = extent.putAsync(batch, Ack.DURABLE);

    soon().until(() -> daemon.gauge("server.memory.requests") >= MIB);
    daemon.releaseCommits();
    put.join();
    soon().until(() -> daemon.gauge("server.memory.requests") == 0);
  }

  @Test
  void largePutsTakeTurnsInTheSharedMemoryWhileReadsGoOn() {
    start("server.requestmemory=1MiB");
    List<RemoteExtent> extents =
        Stream.generate(() -> daemon.client().open(ORDERS, INCREASING)).limit(6).toList();
    extents.forEach(extent -> extent.put(new byte[0]));
    RemoteExtent reader = daemon.client().open(ORDERS, INCREASING);
    daemon.holdCommits();
    daemon.store.open(ORDERS, INCREASING).putAsync(new byte[0]);
    List<CompletableFuture<Position>> puts =
        extents.stream().map(extent -> extent.putAsync(new byte[2 * MIB])).toList();

    soon().until(() -> daemon.gauge("server.memory.requests") >= 2 * MIB);
    assertThat(reader.seekFirst().address()).isZero();
    assertThat(daemon.gauge("server.memory.requests")).isLessThan(3 * MIB);
    daemon.releaseCommits();
    assertThat(puts).map(ExtentException::await).doesNotHaveDuplicates();
  }

  @Test
  void aLargeFrameThatStopsHalfwayGivesWayToOthers() {
    start("server.requestmemory=1MiB", "server.stalltimeout=100ms", "server.frametimeout=1h");
    Peer slow = daemon.peer().greet();
    Fields put = new Requests.Put(1, RequestTag.NONE, Ack.DURABLE);
    slow.write(Peer.head(FrameType.PUT, 7, put, 16 * MIB));
    slow.write(new byte[32 << 10]);
    soon().until(() -> daemon.gauge("server.memory.requests") > MIB || evictions() == 1);

    daemon.client().open(ORDERS, INCREASING).put(new byte[100_000]);
    assertThat(evictions()).isPositive();
    assertThat(slow.expectGoodbye(0, ErrorCode.TIMEOUT))
        .hasMessageContaining("server.stalltimeout");
  }

  @Test
  void aSmallPageDoesNotWaitBehindLargeOnesThatNoOneTakes() {
    start("server.answermemory=64KiB", "server.stalltimeout=1h");
    fill(24);
    stall();
    soon().during(GLANCE).until(() -> daemon.gauge("server.memory.answers") > MIB / 2);

    RemoteExtent other = daemon.client().open(ExtentId.of("other"), INCREASING);
    other.put(new byte[100]);
    assertThat(take(other.stream(StreamStart.FIRST)::poll, 1)).hasSize(1);
  }

  private long evictions() {
    return daemon.count("server.evictions");
  }

  @Test
  void aBufferThatIsNotReleasedFailsATest() {
    LeakCheck check = new LeakCheck();
    for (int bytes : new int[] {10, 8 * MIB}) {
      check.beforeEach(null);
      ByteBuf kept = FrameFormat.POOL.directBuffer(bytes);
      assertThatThrownBy(() -> check.verify(GLANCE)).hasMessageContaining("leaked");
      kept.release();
    }
  }
}
