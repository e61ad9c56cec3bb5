package io.extentd.daemon.server;

import static io.extentd.Position.MAX_KEY;
import static io.extentd.daemon.server.Checks.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.Ack;
import io.extentd.Batch;
import io.extentd.ErrorCode;
import io.extentd.ExtentId;
import io.extentd.RequestTag;
import io.extentd.StreamStart;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Keeps {@code docs/protocol.md} true to the codec and to a real server. */
class ProtocolPageTest extends DaemonFixture {
  private static final Pattern BLOCK = Pattern.compile("```text\n([<>]) (\\w+).*\n([^`]*)```");

  private record Example(boolean fromClient, String type, byte[] bytes) {}

  private static String page() throws IOException {
    return Files.readString(Path.of("..", "docs", "protocol.md"));
  }

  private static List<Example> examples() throws IOException {
    return BLOCK
        .matcher(page())
        .results()
        .map(
            block -> {
              String hex = block.group(3).replaceAll("#.*|\\s", "");
              return new Example(
                  block.group(1).equals(">"), block.group(2), HexFormat.of().parseHex(hex));
            })
        .toList();
  }

  /** Returns the first two cells of the table rows that match them. */
  private static List<String> rows(String first, String second) throws IOException {
    return Pattern.compile("(?m)^\\| (%s) \\| `(%s)` \\|".formatted(first, second))
        .matcher(page())
        .results()
        .map(row -> row.group(1) + " " + row.group(2))
        .toList();
  }

  @Test
  void theTablesListEveryErrorAndFrameType() throws IOException {
    assertThat(rows("\\d+", "[A-Z_]+"))
        .isEqualTo(Stream.of(ErrorCode.values()).map(code -> code.code() + " " + code).toList());
    assertThat(rows("0x..", "[A-Z_]+"))
        .isEqualTo(
            Stream.of(FrameType.values())
                .map(type -> "0x%02x %s".formatted(type.code(), type))
                .toList());
    assertThat(page()).contains(ExtentId.NAMESPACE.toString());
  }

  @Test
  void theCodecWritesTheExampleRequests() throws IOException {
    // The page leaves the UUID to the daemon, which the Java client works out itself.
    Fields open =
        out -> out.uuid(new UUID(0, 0)).text("orders").u8(1).u8(0).flag(false).flag(false).u64(0);
    Fields put = new Requests.Put(2, new RequestTag(0xC0FFEE, 1, 1, 0), Ack.DURABLE);
    ByteBuffer batch = new Batch().add(bytes("hi")).add(bytes("you")).encode();
    Fields stream = new Requests.Stream(2, 65_536, 16_384, StreamStart.FIRST, "", false);

    assertThat(examples().stream().filter(Example::fromClient).map(Example::bytes))
        .containsExactly(
            Peer.head(FrameType.HELLO, 1, Peer.hello(0), 0),
            Peer.head(FrameType.OPEN, 2, open, 0),
            Peer.head(FrameType.REGISTER, 3, new Requests.Plain(0xC0FFEE), 0),
            Peer.frame(FrameType.PUT, 4, put, batch),
            Peer.head(FrameType.STREAM, 5, stream, 0),
            Peer.head(FrameType.CREDIT, 6, new Requests.Numbered(5, 113), 0),
            Peer.head(FrameType.HEARTBEAT, 0, Fields.NONE, 0),
            Peer.head(FrameType.SEEK_FLOOR, 7, new Requests.Numbered(2, MAX_KEY), 0),
            Peer.head(FrameType.GET, 8, new Requests.Numbered(2, 9), 0));
  }

  @Test
  void aRealServerGivesTheExampleAnswers() throws IOException {
    start();
    Peer peer = daemon.peer();
    List<Example> examples = examples();
    assertThat(examples).hasSize(17);
    for (Example example : examples) {
      Frame frame = Peer.decode(example.bytes());
      assertThat(frame.type()).hasToString(example.type());
      if (example.fromClient()) {
        peer.write(example.bytes());
      } else if (frame.id() == 1) {
        assertThat(Answers.Welcome.read(peer.expect(FrameType.OK).fields()))
            .usingRecursiveComparison()
            .ignoringFields("run")
            .isEqualTo(Answers.Welcome.read(frame.fields()));
      } else {
        HexFormat hex = HexFormat.ofDelimiter(" ");
        assertThat(hex.formatHex(peer.readFrameButHeartbeats()))
            .isEqualTo(hex.formatHex(example.bytes()));
      }
    }
  }
}
