package io.extentd.daemon.server;

import static io.extentd.daemon.server.Checks.assertRefused;
import static io.extentd.daemon.server.Checks.bytes;
import static io.extentd.daemon.server.Checks.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.Message;
import io.extentd.StreamStart;
import io.extentd.client.ExtentClient;
import io.extentd.client.RemoteExtent;
import io.extentd.daemon.security.Authority;
import io.netty.pkitesting.CertificateBuilder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TlsTest extends DaemonFixture {
  @TempDir Path files;

  private Authority authority;
  private Path certificate;

  @BeforeEach
  void issue() throws Exception {
    authority = new Authority(files, "ca");
    certificate = authority.issue("127.0.0.1");
  }

  private ExtentClient trusting() {
    return daemon.client(client -> client.tls(authority.file));
  }

  private String refusal(UnaryOperator<ExtentClient.Builder> options) {
    return assertRefused(ErrorCode.UNAUTHENTICATED, () -> daemon.client(options)).getMessage();
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "nio"})
  void messagesOfEverySizeGoBothWays(String transport) {
    start("tls.certificate=" + certificate, "server.transport=" + transport);
    RemoteExtent extent = trusting().open(ORDERS, INCREASING);
    Random random = new Random(1);
    List<byte[]> payloads = new ArrayList<>();
    for (int size : new int[] {0, 1, 16 << 10, 33 << 10, 600 << 10, 8 << 20, 5}) {
      byte[] payload = new byte[size];
      random.nextBytes(payload);
      payloads.add(payload);
      extent.putAsync(payload);
    }

    List<Message> streamed = Checks.take(extent.stream(StreamStart.FIRST)::poll, payloads.size());

    for (int i = 0; i < payloads.size(); i++) {
      assertThat(Arrays.mismatch(streamed.get(i).payload(), payloads.get(i))).isEqualTo(-1);
    }
  }

  @Test
  void theClientRefusesACertificateForAnotherHostOrOfAnotherAuthority() throws Exception {
    start("tls.certificate=" + authority.issue("127.0.0.2"));
    Authority other = new Authority(files, "other");

    assertThat(refusal(client -> client.tls(authority.file))).contains("127.0.0.1", "names");
    assertThat(refusal(client -> client.tls(other.file))).contains("not trusted");
    assertThat(refusal(ExtentClient.Builder::tls)).contains("not trusted");
  }

  @Test
  void theClientRefusesACertificateThatHasExpired() throws Exception {
    Instant end = Instant.now().minusSeconds(60);
    Path old = authority.issue(new CertificateBuilder().addSanIpAddress("127.0.0.1").notAfter(end));
    start("tls.certificate=" + old);

    assertThat(refusal(client -> client.tls(authority.file))).contains("NotAfter");
  }

  @Test
  void aClientThatGivesAHandshakeUpSendsNothingThatLooksLikeAFailure() throws IOException {
    try (ServerSocket slow = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      ExtentClient.Builder client =
          ExtentClient.builder("127.0.0.1:" + slow.getLocalPort())
              .tls(authority.file)
              .connectTimeout(Duration.ofMillis(500));
      assertThatThrownBy(client::connect).isInstanceOf(ExtentException.class);

      try (Socket attempt = slow.accept()) {
        ByteBuffer records = ByteBuffer.wrap(attempt.getInputStream().readAllBytes());
        while (records.hasRemaining()) {
          assertThat(records.get()).as("a record's type, handshake").isEqualTo((byte) 22);
          records.getShort(); // The version.
          records.get(new byte[records.getShort()]);
        }
      }
    }
  }

  @Test
  void aClientWithoutTlsIsToldToUseIt() {
    start("tls.certificate=" + certificate);

    assertThat(refusal(client -> client)).contains("needs TLS");
  }

  @Test
  void aClientWithTlsNeverFallsBack() {
    start();

    assertThat(refusal(client -> client.tls(authority.file))).contains("does not speak TLS");
  }

  @Test
  void mutualTlsAdmitsOnlyCertificatesOfItsAuthority() throws Exception {
    Authority clients = new Authority(files, "clients");
    Path good = clients.issue("127.0.0.9");
    Path impostor =
        new Authority(Files.createDirectory(files.resolve("x")), "clients").issue("::1");
    start("tls.certificate=" + certificate, "tls.clientca=" + clients.file);

    assertThat(refusal(client -> client.tls(authority.file))).contains("client certificate");
    assertThat(refusal(client -> client.tls(authority.file).certificate(certificate, certificate)))
        .contains("client certificate");
    // The daemon breaks this handshake off, and its alert may be overtaken by the reset.
    assertThatThrownBy(
            () ->
                daemon.client(client -> client.tls(authority.file).certificate(impostor, impostor)))
        .hasMessageMatching("(UNAUTHENTICATED|UNAVAILABLE).*");
    ExtentClient client = daemon.client(it -> it.tls(authority.file).certificate(good, good));
    assertThat(client.list(null, 1)).isEmpty();
  }

  @Test
  void aReloadChangesTheCertificateForNewConnectionsAndSurvivesABadOne() throws Exception {
    start("tls.certificate=" + certificate);
    RemoteExtent earlier = trusting().open(ORDERS, INCREASING);
    Authority next = new Authority(files, "next");

    Files.copy(next.issue("127.0.0.1"), certificate, StandardCopyOption.REPLACE_EXISTING);
    assertThat(daemon.reload()).isEmpty();
    Files.writeString(certificate, "half written");
    assertThat(daemon.reload()).singleElement().asString().contains("has no certificate");

    assertThat(refusal(client -> client.tls(authority.file))).contains("not trusted");
    earlier.put(bytes("still connected"));
    assertThat(daemon.client(client -> client.tls(next.file)).info(ORDERS).messages()).isOne();
  }

  @Test
  void aHandshakeThatNeverEndsIsCut() {
    start("tls.certificate=" + certificate, "server.hellotimeout=50ms");
    Peer stranger = daemon.peer();
    stranger.write(new byte[] {22, 3, 1, 0x3F, 0});

    soon().until(() -> daemon.count("server.errors.timeout") == 1);
    soon().until(() -> daemon.gauge("server.connections") == 0);
  }
}
