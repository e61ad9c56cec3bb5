package io.extentd.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ExtentException;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.stream.Stream;

/**
 * The frames of one connection, a line each: {@code >} from the client or {@code <} from the
 * daemon, the type, and the bytes. The daemon's are in order only within each id.
 */
final class Exchange {
  private static final HexFormat HEX = HexFormat.of();

  private final Peer peer;
  private final List<String> lines = new ArrayList<>();
  private final Map<Long, Queue<byte[]>> early = new HashMap<>();

  Exchange(Peer peer) {
    this.peer = peer;
  }

  void send(byte[] frame) {
    note(">", frame);
    peer.write(frame);
  }

  /** Returns the daemon's next frame with an id. */
  byte[] receive(long id) {
    while (waiting(id).isEmpty()) {
      byte[] frame = peer.readFrameButHeartbeats();
      waiting(idOf(frame)).add(frame);
    }
    byte[] frame = waiting(id).remove();
    note("<", frame);
    return frame;
  }

  private Queue<byte[]> waiting(long id) {
    return early.computeIfAbsent(id, unused -> new ArrayDeque<>());
  }

  private void note(String direction, byte[] frame) {
    lines.add(direction + " " + typeOf(frame) + " " + HEX.formatHex(frame));
  }

  /** Checks that the daemon has closed the connection, and sent nothing else. */
  List<String> finish() {
    assertThat(peer.readFrameButHeartbeats()).isEmpty();
    assertThat(early.values()).allMatch(Queue::isEmpty);
    return lines;
  }

  static byte[] bytesOf(String line) {
    return HEX.parseHex(line.substring(line.lastIndexOf(' ') + 1));
  }

  // These two read the header alone, because one request is no whole frame.
  static FrameType typeOf(byte[] frame) {
    return Stream.of(FrameType.values())
        .filter(type -> type.code() == Byte.toUnsignedInt(frame[2]))
        .findFirst()
        .orElseThrow();
  }

  private static long idOf(byte[] frame) {
    return ByteBuffer.wrap(frame).order(ByteOrder.LITTLE_ENDIAN).getLong(12);
  }

  /** Sends a recording's requests, and expects its answers. */
  void replay(Path recording) throws IOException {
    Map<Long, FrameType> requests = new HashMap<>();
    for (String line : Files.readAllLines(recording)) {
      byte[] bytes = bytesOf(line);
      long id = idOf(bytes);
      assertThat(typeOf(bytes)).hasToString(line.split(" ", -1)[1]);
      if (line.startsWith(">")) {
        requests.put(id, typeOf(bytes));
        send(bytes);
      } else {
        FrameType request = requests.get(id);
        assertThat(promised(request, receive(id)))
            .as("%s %d", request, id)
            .isEqualTo(promised(request, bytes));
      }
    }
    finish();
  }

  /**
   * Returns a frame's bytes, or what is fixed of one that has wording, settings or chance in it.
   */
  private static String promised(FrameType request, byte[] bytes) {
    Frame frame = Peer.decode(bytes);
    if (frame.type() == FrameType.ERROR || frame.type() == FrameType.GOODBYE) {
      ExtentException error = Answers.readError(frame.fields());
      return frame.type() + " " + error.code() + " " + error.messageIndex();
    }
    return switch (request) {
      case HELLO -> {
        Answers.Welcome welcome = Answers.Welcome.read(frame.fields());
        yield "version " + welcome.version() + ", features " + welcome.features();
      }
      case SNAPSHOT -> {
        Answers.Snapshotted size = Answers.Snapshotted.read(frame.fields());
        yield "has files: " + (0 < size.files() && size.files() < size.bytes());
      }
      case SNAPSHOT_READ -> Answers.readPiece(frame).offset() + " +" + frame.data().remaining();
      default -> HEX.formatHex(bytes);
    };
  }
}
