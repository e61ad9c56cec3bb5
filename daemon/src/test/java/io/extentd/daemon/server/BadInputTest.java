package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.soon;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.ExtentId;
import io.extentd.RequestTag;
import io.extentd.client.RemoteExtent;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bad frames on plain sockets. After each test, a client beside them must still be served. */
class BadInputTest extends DaemonFixture {
  private RemoteExtent bystander;

  private void startWithBystander(String... settings) {
    start(settings);
    bystander = daemon.client().open(ORDERS, INCREASING);
  }

  @AfterEach
  void nothingWasStoredAndOthersGoOn() {
    assertThat(bystander.put(bytes("still served")).address()).isZero();
    assertThat(daemon.count("server.errors.internal")).isZero();
  }

  private static Fields put(long handle) {
    return new Requests.Put(handle, RequestTag.NONE, Ack.DURABLE);
  }

  private static ByteBuffer batch() {
    return new Batch().add(bytes("one")).add(bytes("two")).encode();
  }

  /** Changes a frame with no data, and renews its checksum. */
  private static byte[] altered(byte[] frame, int offset, int value) {
    frame[offset] = (byte) value;
    CRC32C crc = new CRC32C();
    crc.update(frame, 0, 20);
    crc.update(frame, 24, frame.length - 24);
    ByteBuffer.wrap(frame).order(ByteOrder.LITTLE_ENDIAN).putInt(20, (int) crc.getValue());
    return frame;
  }

  @Test
  void anotherProtocolIsRefusedAtItsFirstByte() {
    startWithBystander();
    Peer peer = daemon.peer();
    peer.write(bytes("G"));

    assertThat(peer.expectGoodbye(0, ErrorCode.BAD_FRAME)).hasMessageContaining("port");
  }

  @Test
  void theHandshakeComesFirstAndMustBeUnderstood() {
    startWithBystander();
    Peer early = daemon.peer();
    early.expectGoodbye(
        early.send(FrameType.LIST, new Requests.Listing(null, 1)), ErrorCode.BAD_FRAME);

    Peer newer = daemon.peer();
    Fields version2 = new Requests.Hello(2, 3, 0, 0, "none", new byte[0]);
    newer.expectGoodbye(newer.send(FrameType.HELLO, version2), ErrorCode.UNSUPPORTED_VERSION);

    Peer withToken = daemon.peer();
    Fields token = new Requests.Hello(1, 1, 0, 0, "kerberos", bytes("abc"));
    withToken.expectGoodbye(withToken.send(FrameType.HELLO, token), ErrorCode.UNSUPPORTED);
  }

  @Test
  void laterVersionsFeaturesFieldsAndTypesLeaveTheConnectionUsable() {
    startWithBystander();
    Peer peer = daemon.peer();
    Fields hello =
        out -> {
          new Requests.Hello(1, 9, -1, 0, "none", new byte[0]).write(out);
          out.u16(0).text("a later field");
        };
    Answers.Welcome welcome = Answers.Welcome.read(peer.ask(FrameType.HELLO, hello).fields());
    assertThat(welcome.version()).isOne();
    assertThat(welcome.features()).isZero();

    peer.write(altered(Peer.head(FrameType.LIST, 7, Fields.NONE, 0), 2, 0x7F));
    peer.expectError(7, ErrorCode.UNSUPPORTED);
    peer.ask(FrameType.INFO, out -> out.extentId(ORDERS).u64(99));
  }

  @ParameterizedTest
  @ValueSource(ints = {(16 << 20) + 1, Integer.MAX_VALUE, Integer.MIN_VALUE, -1})
  void anOversizedFrameIsRefusedOnItsHeader(int dataBytes) {
    startWithBystander();
    Peer peer = daemon.peer().greet();
    peer.write(Arrays.copyOf(Peer.head(FrameType.PUT, 7, put(1), dataBytes), 24));

    assertThat(peer.expectGoodbye(7, ErrorCode.TOO_LARGE)).hasMessageContaining("limits.batchsize");
  }

  @Test
  void theReasonReachesAPeerThatIsStillSending() {
    startWithBystander();
    Peer peer = daemon.peer().greet();
    peer.write(Peer.head(FrameType.PUT, 7, put(1), 17 << 20));
    peer.write(new byte[1 << 20]);

    peer.expectGoodbye(7, ErrorCode.TOO_LARGE);
  }

  @Test
  void aDamagedFrameOrUnknownFlagEndsTheConnection() {
    startWithBystander();
    byte[] damaged = Peer.head(FrameType.SEAL, 7, new Requests.Plain(1), 0);
    damaged[2] = (byte) FrameType.DELETE.code();
    Peer peer = daemon.peer().greet();
    peer.write(damaged);
    peer.expectGoodbye(0, ErrorCode.BAD_CHECKSUM);

    peer = daemon.peer().greet();
    peer.write(altered(Peer.head(FrameType.HEARTBEAT, 0, Fields.NONE, 0), 3, 1));
    peer.expectGoodbye(0, ErrorCode.BAD_FRAME);
  }

  @Test
  void aBadBatchIsRefusedAndTheConnectionGoesOn() {
    startWithBystander();
    Peer peer = daemon.peer().greet();
    long handle = peer.open(ORDERS, INCREASING);
    ByteBuffer flipped = batch();
    flipped.put(flipped.limit() - 1, (byte) '!');
    ByteBuffer twoBatches = ByteBuffer.allocate(2 * flipped.limit()).put(batch()).put(batch());

    peer.expectError(peer.send(FrameType.PUT, put(handle), flipped), ErrorCode.BAD_CHECKSUM);
    for (ByteBuffer malformed : List.of(batch().limit(0), batch().limit(50), twoBatches.flip())) {
      peer.expectError(peer.send(FrameType.PUT, put(handle), malformed), ErrorCode.BAD_FRAME);
    }
    peer.expectError(peer.send(FrameType.PUT, put(handle + 99), batch()), ErrorCode.CLOSED);
  }

  @Test
  void badFieldsAreRefusedAndTheConnectionGoesOn() {
    startWithBystander();
    Peer peer = daemon.peer().greet();
    long handle = peer.open(ORDERS, INCREASING);
    for (FrameType type : FrameType.values()) {
      if (!List.of(FrameType.HEARTBEAT, FrameType.SNAPSHOT, FrameType.CLUSTER).contains(type)) {
        peer.expectError(peer.send(type, out -> out.u8(0)), ErrorCode.BAD_FRAME);
      }
    }
    peer.expectError(peer.send(FrameType.CLUSTER, Fields.NONE), ErrorCode.UNSUPPORTED);
    Fields notUtf8 = out -> out.uuid(new UUID(0, 0)).bytes(new byte[] {(byte) 0xFF});
    peer.expectError(peer.send(FrameType.INFO, notUtf8), ErrorCode.BAD_FRAME);
    Fields longName = out -> out.uuid(new UUID(0, 0)).text("n".repeat(256));
    peer.expectError(peer.send(FrameType.INFO, longName), ErrorCode.INVALID_ARGUMENT);
    Fields pattern9 = out -> out.extentId(ORDERS).u8(9).u8(0).flag(false).flag(false).u64(0);
    peer.expectError(peer.send(FrameType.OPEN, pattern9), ErrorCode.INVALID_ARGUMENT);
    peer.expectError(
        peer.send(FrameType.SEAL, new Requests.Plain(handle), batch()), ErrorCode.BAD_FRAME);
    peer.write(Peer.head(FrameType.WATCH, handle, new Requests.Numbered(handle, 1), 0));
    peer.expectError(handle, ErrorCode.INVALID_ARGUMENT);
  }

  @Test
  void randomFieldsAreNeverAFaultInTheDaemon() {
    startWithBystander();
    Random random = new Random(3);
    Peer peer = daemon.peer().greet();
    List<FrameType> types =
        Stream.of(FrameType.values())
            .filter(type -> type.isAnswered() && type != FrameType.CLOSE)
            .filter(type -> type != FrameType.SEAL && type != FrameType.DELETE)
            .toList();
    long[] edges = {0, 0, 1, 2, -1, -2, -3, Long.MIN_VALUE, Long.MAX_VALUE};
    long[] handles = {
      peer.open(ExtentId.of("a"), INCREASING), peer.open(ExtentId.of("b"), TIMER),
    };
    for (int i = 0; i < 1000; i++) {
      FrameType type = types.get(random.nextInt(types.size()));
      Fields fields =
          out -> {
            out.u64(handles[random.nextInt(2)]);
            random.ints(random.nextInt(8), 0, edges.length).forEach(at -> out.u64(edges[at]));
          };
      long id = peer.send(type, fields, batch().limit(type == FrameType.PUT ? 62 : 0));
      Frame frame;
      do {
        frame = Peer.decode(peer.readFrame());
      } while (frame.id() != id);
      assertThat(frame.type()).isIn(FrameType.OK, FrameType.ERROR);
    }
  }

  @Test
  void aClaimCostsNoMemoryAndAHalfSentFrameTimesOut() {
    startWithBystander("server.frametimeout=300ms");
    long before = LeakCheck.buffersOut();
    List<Peer> peers = Stream.generate(() -> daemon.peer().greet()).limit(20).toList();
    peers.forEach(peer -> peer.write(Peer.head(FrameType.PUT, 7, put(1), 16 << 20)));
    bystander.info();

    assertThat(LeakCheck.buffersOut() - before).isLessThan(1 << 20);
    assertThat(daemon.gauge("server.memory.requests")).isLessThan(1 << 20);
    peers.forEach(peer -> peer.expectGoodbye(0, ErrorCode.TIMEOUT));
  }

  @Test
  void aFrameThatTricklesInTimesOutAllTheSame() {
    startWithBystander("server.frametimeout=200ms");
    Peer peer = daemon.peer().greet();
    peer.write(Peer.head(FrameType.PUT, 7, put(1), 1 << 20));
    soon()
        .until(
            () -> {
              peer.write(new byte[1]);
              return daemon.count("server.errors.timeout") == 1;
            });

    assertThat(peer.expectGoodbye(0, ErrorCode.TIMEOUT))
        .hasMessageContaining("server.frametimeout");
  }

  @Test
  void aSilentPeerGetsHeartbeatsAndThenTimesOut() {
    startWithBystander("server.heartbeat=150ms");
    Peer mute = daemon.peer();
    Peer peer = daemon.peer().greet();

    peer.expect(FrameType.HEARTBEAT);
    peer.expectGoodbye(0, ErrorCode.TIMEOUT);
    assertThat(mute.expectGoodbye(0, ErrorCode.TIMEOUT)).hasMessageContaining("server.heartbeat");
  }
}
