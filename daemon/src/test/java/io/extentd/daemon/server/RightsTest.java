package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.soon;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.ErrorCode;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.OpenOptions;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.NamedConsumer;
import io.extentd.client.RemoteExtent;
import io.extentd.client.RemoteStream;
import io.extentd.client.RemoteWatch;
import io.extentd.daemon.security.Right;
import io.extentd.daemon.security.Secrets;
import io.extentd.daemon.security.TestTokens;
import io.extentd.daemon.security.TokenFile;
import io.extentd.protocol.Answers;
import io.extentd.protocol.Fields;
import io.extentd.protocol.Frame;
import io.extentd.protocol.FrameType;
import io.extentd.protocol.Requests;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RightsTest extends DaemonFixture {
  private static final ExtentId MINE = ExtentId.of("shop/orders");

  @TempDir Path files;

  private TestTokens tokens;

  @BeforeEach
  void makeFile() {
    tokens = new TestTokens(files);
  }

  private void startWithTokens(String... more) {
    start(
        Stream.concat(Stream.of("auth.tokens=" + tokens.file), Stream.of(more))
            .toArray(String[]::new));
  }

  private ExtentClient clientWith(String token) {
    return daemon.client(client -> client.token(token));
  }

  private static void assertDenied(ThrowingCallable call) {
    assertRefused(ErrorCode.PERMISSION_DENIED, call);
  }

  @Test
  void aMissingOrUnknownTokenIsRefusedAndTheFileHoldsNone() throws IOException {
    String token = tokens.add("app", Right.ADMIN, "");
    String hash = HexFormat.of().formatHex(TokenFile.read(tokens.file).get("app").hash());
    startWithTokens();

    assertThat(assertRefused(ErrorCode.UNAUTHENTICATED, daemon::client))
        .hasMessageContaining("needs");
    for (String wrong : List.of(Secrets.generate(), token.substring(1), token + "0", hash)) {
      assertThat(assertRefused(ErrorCode.UNAUTHENTICATED, () -> clientWith(wrong)))
          .hasMessageNotContaining(wrong);
    }
    assertThat(clientWith(token + "\r\n").list(null, 1)).isEmpty();
    assertThat(Files.readString(tokens.file)).doesNotContain(token.substring(4));
  }

  @ParameterizedTest
  @CsvSource({
    "READ, REGISTER RELEASE PUT SYNC PURGE CANCEL RESCHEDULE RETAIN SEAL DELETE REMOVE_CONSUMER"
        + " SNAPSHOT SNAPSHOT_READ SNAPSHOT_CLOSE CLUSTER_CHANGE",
    "WRITE, PURGE RETAIN SEAL DELETE REMOVE_CONSUMER SNAPSHOT SNAPSHOT_READ SNAPSHOT_CLOSE"
        + " CLUSTER_CHANGE",
    "ADMIN, ''"
  })
  void eachRequestIsCheckedAgainstTheRight(Right right, String denied) {
    String token = tokens.add("app", right, "");
    startWithTokens();
    Peer peer = daemon.peer();
    peer.ask(FrameType.HELLO, new Requests.Hello(1, 1, 0, 0, Requests.TOKEN, bytes(token)));

    List<String> found = new ArrayList<>();
    for (FrameType type : FrameType.values()) {
      if (type != FrameType.HEARTBEAT) {
        peer.send(type, Fields.NONE);
        Frame answer = Peer.decode(peer.readFrameButHeartbeats());
        if (answer.type() == FrameType.ERROR
            && Answers.readError(answer.fields()).code() == ErrorCode.PERMISSION_DENIED) {
          found.add(type.name());
        }
      }
    }

    assertThat(String.join(" ", found)).isEqualTo(denied);
  }

  @Test
  void aReaderConsumesButNeitherCreatesNorPuts() {
    String writer = tokens.add("writer", Right.WRITE, "");
    String reader = tokens.add("reader", Right.READ, "");
    startWithTokens();
    clientWith(writer).open(ORDERS, INCREASING).put(bytes("one"));
    ExtentClient client = clientWith(reader);

    RemoteExtent orders = client.open(ORDERS, INCREASING);
    NamedConsumer consumer = orders.consume("billing", StreamStart.FIRST);
    assertThat(Checks.takeTexts(consumer, 1)).containsExactly("one");
    consumer.commit(1);

    assertDenied(() -> orders.put(bytes("two")));
    assertDenied(() -> client.open(MINE, INCREASING));
    assertRefused(ErrorCode.NOT_FOUND, () -> client.open(MINE, OpenOptions.existing()));
    assertThat(orders.info().messages()).isOne();
  }

  @Test
  void aPrefixHidesAllOtherExtentsHoweverTheyAreNamed() {
    String token = tokens.add("shop", Right.ADMIN, "shop/");
    startWithTokens();
    IntStream.range(0, 50).forEach(i -> daemon.store.open(ExtentId.of("bank/" + i), INCREASING));
    ExtentId theirs = ExtentId.of("bank/1");
    ExtentClient client = clientWith(token);
    client.open(MINE, INCREASING).put(bytes("one"));

    assertThat(client.list(null, 1)).map(ExtentInfo::id).containsExactly(MINE);
    assertThat(client.list(MINE, 1)).isEmpty();
    for (ExtentId id : List.of(theirs, ExtentId.of(theirs.uuid()), ExtentId.of("shop"))) {
      assertDenied(() -> client.open(id, INCREASING));
      assertDenied(() -> client.info(id));
    }
    assertDenied(() -> client.backup(files.resolve("copy")));

    Peer peer = daemon.peer();
    peer.ask(FrameType.HELLO, new Requests.Hello(1, 1, 0, 0, Requests.TOKEN, bytes(token)));
    Frame forged = peer.ask(FrameType.INFO, out -> out.uuid(theirs.uuid()).text("shop/orders"));
    assertThat(Answers.readInfo(forged.fields()).id()).isEqualTo(MINE);
  }

  @Test
  void aRemovedTokenLosesItsConnectionAndOthersKeepTheirs() {
    String leaving = tokens.add("leaving", Right.WRITE, "");
    String staying = tokens.add("staying", Right.WRITE, "");
    startWithTokens();
    RemoteExtent gone = clientWith(leaving).open(ORDERS, RANDOM);
    RemoteStream stream = gone.stream(StreamStart.FIRST);
    RemoteExtent kept = clientWith(staying).open(ORDERS, RANDOM);
    RemoteWatch endsWithItsConnection = kept.watch();

    tokens.remove("leaving");
    assertThat(daemon.reload()).isEmpty();

    assertRefused(ErrorCode.UNAUTHENTICATED, () -> stream.poll(Checks.PATIENCE));
    assertRefused(ErrorCode.UNAUTHENTICATED, () -> gone.put(1, bytes("late")));
    kept.put(2, bytes("two"));
    assertThat(endsWithItsConnection.poll(Checks.PATIENCE).key(0)).isEqualTo(2);
  }

  @Test
  void aNarrowedTokenLosesItsOpenHandlesOutsideThePrefix() {
    String token = tokens.add("app", Right.WRITE, "");
    startWithTokens();
    ExtentClient client = clientWith(token);
    RemoteExtent inside = client.open(MINE, INCREASING);
    RemoteExtent outside = client.open(ORDERS, INCREASING);
    RemoteStream stream = outside.stream(StreamStart.FIRST);

    tokens.change("app", Right.WRITE, "shop/");
    daemon.reload();

    assertDenied(() -> stream.poll(Checks.PATIENCE));
    assertDenied(() -> outside.put(bytes("late")));
    assertThat(inside.put(bytes("one")).address()).isZero();
  }

  @Test
  void aStrangerMaySendNoData() {
    startWithTokens();
    Peer bulky = daemon.peer();
    bulky.write(Peer.head(FrameType.HELLO, 1, Peer.hello(0), 1 << 20));

    bulky.expectGoodbye(1, ErrorCode.TOO_LARGE);
  }

  @Test
  void aStrangerGetsLittleTime() {
    startWithTokens("server.hellotimeout=50ms");
    Peer silent = daemon.peer();

    assertThat(silent.expectGoodbye(0, ErrorCode.TIMEOUT)).hasMessageContaining("hellotimeout");
  }

  @Test
  void strangersAreFewAndMakeWayForThoseWhoProveThemselves() {
    String token = tokens.add("app", Right.READ, "");
    startWithTokens("limits.handshakes=1", "server.hellotimeout=1m");
    ExtentClient earlier = clientWith(token);
    Peer dawdler = daemon.peer();
    soon().until(() -> daemon.gauge("server.connections") == 2);

    soon().ignoreExceptions().until(() -> clientWith(token).list(null, 1).isEmpty());

    assertThat(dawdler.expectGoodbye(0, ErrorCode.LIMIT_EXCEEDED))
        .hasMessageContaining("limits.handshakes");
    assertThat(earlier.list(null, 1)).isEmpty();
  }
}
