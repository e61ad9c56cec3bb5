package io.extentd.daemon.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.OpenOptions;
import io.extentd.Position;
import io.extentd.RequestTag;
import io.extentd.daemon.server.Peer;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.io.ByteArrayOutputStream;
import java.io.UncheckedIOException;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicReference;

/**
 * A bare connection to a group's leader, which stays with that node when a client would move on. It
 * asks the node to serve when it no longer may.
 */
final class Witness implements AutoCloseable {
  private static final long FIRST_ID = 1_000_000;

  final NodeProcess node;

  private final Ledger ledger;
  private final Peer peer;
  private final long handle;

  private Witness(NodeProcess node, Ledger ledger, Peer peer) {
    this.node = node;
    this.ledger = ledger;
    this.peer = peer;
    peer.ask(FrameType.HELLO, hello(ledger.group));
    handle = peer.open(ledger.id, OpenOptions.existing());
  }

  /** Connects to the leader of an increasing extent. */
  static Witness atLeader(ProcessCluster cluster, Ledger ledger) {
    AtomicReference<Witness> witness = new AtomicReference<>();
    ProcessCluster.soon("a connection to the leader")
        .untilAsserted(
            () -> {
              NodeProcess leader = cluster.leaderOf(ledger.group);
              Peer peer = Peer.connect(leader.listen);
              try {
                witness.set(new Witness(leader, ledger, peer));
              } catch (AssertionError e) {
                peer.close();
                throw e;
              }
            });
    return witness.get();
  }

  private static Requests.Hello hello(int group) {
    return new Requests.Hello(1, 1, 0, 0, Requests.NO_AUTHENTICATION, new byte[0], group);
  }

  /** Sends reads and a put. The checker reports the put if it is ever stored. */
  void ask() {
    ByteBuffer none = ByteBuffer.allocate(0);
    ByteArrayOutputStream frames = new ByteArrayOutputStream();
    Fields last = new Requests.Numbered(handle, Position.MAX_KEY);
    frames.writeBytes(Peer.frame(FrameType.SEEK_FLOOR, FIRST_ID, last, none));
    Fields page = new Requests.GetMany(handle, 0, Position.EOX, 1, 1);
    frames.writeBytes(Peer.frame(FrameType.GET_MANY, FIRST_ID + 1, page, none));
    Fields extent = new Requests.Plain(handle);
    frames.writeBytes(Peer.frame(FrameType.DESCRIBE, FIRST_ID + 2, extent, none));
    frames.writeBytes(Peer.frame(FrameType.CONSUMERS, FIRST_ID + 3, extent, none));
    Fields list = new Requests.Listing(null, 1);
    frames.writeBytes(Peer.frame(FrameType.LIST, FIRST_ID + 4, list, none));
    Fields put = new Requests.Put(handle, RequestTag.NONE, Ack.BUFFERED);
    ByteBuffer batch = new Batch().add(Payloads.of(-1, 0, 0)).encode();
    frames.writeBytes(Peer.frame(FrameType.PUT, FIRST_ID + 5, put, batch));
    peer.write(frames.toByteArray());
  }

  /** Checks that the node ends the connection, and answers nothing. */
  void expectNoAnswer() {
    byte[] frame;
    try {
      frame = peer.readFrameButHeartbeats();
    } catch (UncheckedIOException e) {
      // Closing with requests unread resets a connection.
      assertThat(e).hasCauseInstanceOf(SocketException.class);
      return;
    }
    if (frame.length > 0) {
      Frame next = Peer.decode(frame);
      assertThat(next.type())
          .as("what %s says to request %d with no majority", node, next.id() - FIRST_ID)
          .isEqualTo(FrameType.GOODBYE);
    }
  }

  /** Waits until the node turns a new connection away for its lack of a majority. */
  void awaitNoQuorum() {
    ProcessCluster.soon("NO_QUORUM from " + node)
        .untilAsserted(
            () -> {
              try (Peer fresh = Peer.connect(node.listen)) {
                fresh.write(
                    Peer.frame(FrameType.HELLO, 1, hello(ledger.group), ByteBuffer.allocate(0)));
                assertThat(Answers.readError(fresh.expect(FrameType.GOODBYE).fields()).code())
                    .isEqualTo(ErrorCode.NO_QUORUM);
              }
            });
  }

  @Override
  public void close() {
    peer.close();
  }
}
