package io.extentd.daemon.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.codahale.metrics.MetricRegistry;
import io.extentd.Ack;
import io.extentd.AssignedKeys;
import io.extentd.Batch;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.StreamStart;
import io.extentd.daemon.security.Security;
import io.extentd.daemon.server.Peer;
import io.extentd.daemon.server.Server;
import io.extentd.extent.StoreManager;
import io.extentd.extent.io.SimulatedDisk;
import io.extentd.extent.settings.Settings;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import io.extentd.protocol.Requests.Numbered;
import io.extentd.protocol.Requests.Plain;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;

/**
 * What a client sends to a real server, on loopback. Each request must get an answer that is not
 * {@code INTERNAL}, and the connection must leave nothing behind. A request's id is its number in
 * the script, from 0.
 */
final class RequestsTarget extends Target {
  private static final long HANDLE = 1;
  private static final long PRODUCER = 7;
  private static final ExtentId ID = ExtentId.named("a");

  private final MetricRegistry metrics = new MetricRegistry();
  private final StoreManager store = SampleStore.open(new SimulatedDisk());
  private final Server server =
      Server.start(
          store,
          new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
          Settings.EMPTY,
          Security.NONE,
          metrics);
  private final Leaks leaks = new Leaks();

  @Override
  List<byte[]> seeds() {
    Batch keyed = new Batch().add(3, new byte[2]).add(5, new byte[1]);
    Due soon = Due.after(Duration.ofSeconds(1));
    long timer = AssignedKeys.firstAt(SampleStore.NOW.plusSeconds(1));
    Requests.Stream stream = new Requests.Stream(HANDLE, 100, 100, StreamStart.key(1), "c", false);
    List<Script> scripts = new ArrayList<>();
    for (KeyPattern pattern : List.of(KeyPattern.INCREASING, KeyPattern.RANDOM)) {
      scripts.add(
          filled(pattern, keyed)
              .add(FrameType.GET, new Numbered(HANDLE, pattern == KeyPattern.RANDOM ? 3 : 0))
              .add(FrameType.GET_MANY, new Requests.GetMany(HANDLE, 0, Position.EOX, 9, 999))
              .add(FrameType.NEXT, new Numbered(HANDLE, 0))
              .add(FrameType.SEEK_CEILING, new Numbered(HANDLE, 4))
              .add(FrameType.SEEK_FLOOR, new Numbered(HANDLE, 4))
              .add(FrameType.PURGE, new Numbered(HANDLE, 3)));
    }
    scripts.add(
        filled(KeyPattern.TIMER, new Batch().add(soon, new byte[1]).add(soon, new byte[0]))
            .add(FrameType.REGISTER, new Plain(PRODUCER))
            .add(FrameType.GET_KEY, new Numbered(HANDLE, timer))
            .add(
                FrameType.CANCEL,
                new Requests.Cancel(HANDLE, new RequestTag(PRODUCER, 1, 1, 0), timer))
            .add(
                FrameType.RESCHEDULE,
                new Requests.Reschedule(HANDLE, RequestTag.NONE, timer + 1, soon))
            .add(FrameType.RELEASE, new Plain(PRODUCER)));
    scripts.add(
        filled(KeyPattern.INCREASING, new Batch().add(new byte[4]))
            .add(FrameType.STREAM, stream)
            .add(FrameType.WATCH, new Numbered(HANDLE, 100))
            .add(FrameType.CREDIT, new Numbered(3, 100))
            .add(FrameType.COMMIT, new Numbered(3, 1))
            .add(FrameType.CONSUMERS, new Plain(HANDLE))
            .add(FrameType.UNSUBSCRIBE, new Plain(3))
            .add(FrameType.REMOVE_CONSUMER, new Requests.RemoveConsumer(HANDLE, "c")));
    scripts.add(
        filled(KeyPattern.RANDOM, keyed)
            .add(
                FrameType.RETAIN, new Requests.Retain(HANDLE, Retention.KEEP_ALL.withMaxBytes(999)))
            .add(FrameType.LIST, new Requests.Listing(ID, 5))
            .add(FrameType.INFO, out -> out.extentId(ID))
            .add(FrameType.DESCRIBE, new Plain(HANDLE))
            .add(FrameType.SYNC, new Plain(HANDLE))
            .add(FrameType.SEAL, new Plain(HANDLE))
            .add(FrameType.DELETE, new Plain(HANDLE))
            .add(FrameType.CLOSE, new Plain(HANDLE)));
    return scripts.stream().map(Script::bytes).toList();
  }

  private static Script filled(KeyPattern pattern, Batch batch) {
    return new Script()
        .add(
            FrameType.HELLO,
            new Requests.Hello(1, 1, 0, 0, Requests.NO_AUTHENTICATION, new byte[0]))
        .add(FrameType.OPEN, new Requests.Open(ID, OpenOptions.of(pattern), OptionalLong.empty()))
        .add(FrameType.PUT, new Requests.Put(HANDLE, RequestTag.NONE, Ack.DURABLE), batch.encode());
  }

  @Override
  boolean accepts(byte[] input) {
    boolean accepted = converse(Script.read(Checksums.view(input)));
    Leaks.awaitNone("of the connection", () -> held() == 0);
    leaks.awaitNoBuffers();
    assertThat(store.failure()).isNotDone();
    store.list(null, 100).forEach(info -> delete(info.id()));
    store.releaseProducer(PRODUCER).join();
    return accepted;
  }

  private boolean converse(List<Script.Step> steps) {
    boolean accepted = true;
    try (Peer peer = Peer.connect(server.address())) {
      for (int id = 0; id < steps.size(); id++) {
        Script.Step step = steps.get(id);
        peer.write(step.encode(id));
        if (id == 0 || !(step.is(FrameType.HEARTBEAT) || step.is(FrameType.CREDIT))) {
          FrameType answer = awaitAnswer(peer, id);
          accepted &= answer == FrameType.OK;
          if (answer == FrameType.GOODBYE) {
            break;
          }
        }
      }
    }
    return accepted;
  }

  private static FrameType awaitAnswer(Peer peer, long id) {
    while (true) {
      Frame frame = Peer.decode(peer.readFrameButHeartbeats());
      if (frame.type() == FrameType.ERROR || frame.type() == FrameType.GOODBYE) {
        ExtentException error = Answers.readError(frame.fields());
        assertThat(error.code())
            .as(error.getMessage())
            .isNotIn(ErrorCode.INTERNAL, ErrorCode.CORRUPT, ErrorCode.IO_ERROR, ErrorCode.TIMEOUT);
      } else if (frame.type() == FrameType.MESSAGES) {
        Answers.readPage(frame);
      }
      if (frame.type() == FrameType.GOODBYE || frame.id() == id) {
        return frame.type();
      }
    }
  }

  private long held() {
    return Stream.of("connections", "handles", "subscriptions", "memory.requests", "memory.answers")
        .mapToLong(name -> (Long) metrics.gauge("server." + name).getValue())
        .sum();
  }

  private void delete(ExtentId id) {
    try (var extent = store.open(id, OpenOptions.existing())) {
      extent.delete();
    }
  }

  @Override
  public void close() {
    server.close();
    store.close();
  }
}
