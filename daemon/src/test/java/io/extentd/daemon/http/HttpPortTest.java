package io.extentd.daemon.http;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.extentd.daemon.security.Authority;
import io.extentd.daemon.security.Right;
import io.extentd.daemon.security.Secrets;
import io.extentd.daemon.security.Security;
import io.extentd.daemon.security.TestTokens;
import io.extentd.extent.settings.Settings;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import javax.net.SocketFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpPortTest {
  private static final InetSocketAddress ANY_PORT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  private final CompletableFuture<Reply> slow = new CompletableFuture<>();
  private final Map<String, Route> routes =
      Map.of(
          "/well", new Route.Check(Optional::empty),
          "/ill", new Route.Check(() -> Optional.of("ill")),
          "/page", new Route.Guarded(query -> Reply.ok("text/plain", new byte[1])),
          "/slow", new Route.Guarded(query -> slow.join()));

  @TempDir Path folder;

  private Security security;
  private HttpPort port;
  private SocketFactory sockets = SocketFactory.getDefault();

  @AfterEach
  void stop() {
    slow.complete(Reply.unavailable("over"));
    port.close();
  }

  private void start(Map<String, ?> settings) {
    security = new Security(Settings.of(settings));
    port = new HttpPort(ANY_PORT, security, routes);
  }

  private Socket connect() throws IOException {
    Socket socket = sockets.createSocket(port.address().getAddress(), port.address().getPort());
    socket.setSoTimeout(30_000);
    return socket;
  }

  private String ask(String head) throws IOException {
    try (Socket socket = connect()) {
      socket.getOutputStream().write((head + "\r\n\r\n").getBytes(US_ASCII));
      return new String(socket.getInputStream().readAllBytes(), US_ASCII);
    }
  }

  private String askWith(String authorization) throws IOException {
    return ask("GET /page HTTP/1.1\r\nAuthorization: " + authorization);
  }

  @ParameterizedTest
  @CsvSource({
    "GET /well HTTP/1.1, 200",
    "HEAD /well?from=probe HTTP/1.0, 200",
    "GET /page HTTP/1.1, 200",
    "GET /ill HTTP/1.1, 503",
    "GET /other HTTP/1.1, 404",
    "GET /page?a=%zz HTTP/1.1, 400",
    "DELETE /well HTTP/1.1, 405",
    "rubbish, 400"
  })
  void eachRequestGetsItsStatus(String line, int status) throws IOException {
    start(Map.of());

    assertThat(ask(line)).startsWith("HTTP/1.1 " + status);
  }

  @Test
  void aPageNeedsATokenForTheWholeStoreAndACheckNone() throws IOException {
    TestTokens tokens = new TestTokens(folder);
    String reader = tokens.add("reader", Right.READ, "");
    String tenant = tokens.add("tenant", Right.ADMIN, "shop/");
    start(Map.of("auth.tokens", tokens.file));
    String password = Base64.getEncoder().encodeToString(("me:" + reader).getBytes(US_ASCII));

    assertThat(ask("GET /page HTTP/1.1")).contains(" 401 ", "www-authenticate: Basic");
    assertThat(askWith("Bearer " + Secrets.generate())).contains(" 401 ");
    assertThat(askWith("Basic !")).contains(" 401 ");
    assertThat(askWith("Bearer " + tenant)).contains(" 403 ");
    assertThat(askWith("bearer " + reader)).contains(" 200 ");
    assertThat(askWith("Basic " + password)).contains(" 200 ");
    assertThat(ask("GET /well HTTP/1.1")).contains(" 200 ");
    assertThat(security.refusals.count()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource({"localhost:7421, 200", "127.0.0.1, 200", "[::1]:80, 200", "localhost.example, 403"})
  void anOpenPortOnLoopbackIsNotReachedThroughAnotherName(String host, int status)
      throws IOException {
    start(Map.of());

    assertThat(ask("GET /page HTTP/1.1\r\nHost: " + host)).startsWith("HTTP/1.1 " + status);
  }

  @Test
  void underMutualTlsAPageNeedsACertificateAndACheckNone() throws Exception {
    Authority authority = new Authority(folder, "ca");
    Path issued = authority.issue("127.0.0.1");
    start(Map.of("tls.certificate", issued, "tls.clientca", authority.file));
    assertThat(ask("GET /well HTTP/1.1")).contains(" 400 ", "https://");

    SslContextBuilder client = SslContextBuilder.forClient().trustManager(authority.file.toFile());
    sockets = ((JdkSslContext) client.build()).context().getSocketFactory();
    assertThat(ask("GET /well HTTP/1.1")).contains(" 200 ");
    assertThat(ask("GET /page HTTP/1.1")).contains(" 401 ", "client certificate");

    client.keyManager(issued.toFile(), issued.toFile());
    sockets = ((JdkSslContext) client.build()).context().getSocketFactory();
    assertThat(ask("GET /page HTTP/1.1")).contains(" 200 ");
  }

  @Test
  void neitherASlowPageNorSilentConnectionsKeepACheckOut() throws IOException {
    start(Map.of());
    List<Socket> others = new ArrayList<>(List.of(connect()));
    others.get(0).getOutputStream().write("GET /slow HTTP/1.1\r\n\r\n".getBytes(US_ASCII));
    await().until(() -> slow.getNumberOfDependents() > 0);
    while (others.size() < 64) {
      others.add(connect());
    }

    assertThat(ask("GET /well HTTP/1.1")).endsWith("OK\n");

    assertThat(others.get(1).getInputStream().read()).isEqualTo(-1);
    slow.complete(Reply.unavailable("late"));
    assertThat(others.get(0).getInputStream().readAllBytes()).asString().endsWith("late\n");
    for (Socket socket : others) {
      socket.close();
    }
  }

  @Test
  void aBusyPortIsRefusedByName() {
    start(Map.of());

    assertThatThrownBy(() -> new HttpPort(port.address(), Security.NONE, routes))
        .hasMessageContainingAll("UNAVAILABLE", "--http");
  }
}
