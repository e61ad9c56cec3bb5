package io.extentd.daemon.http;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpPortTest {
  private final HttpPort port =
      HttpPort.open(
          new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
          Map.of("/well", () -> true, "/ill", () -> false));

  @AfterEach
  void stop() {
    port.close();
  }

  private Socket connect() throws IOException {
    return new Socket(port.address().getAddress(), port.address().getPort());
  }

  private String ask(String line) throws IOException {
    try (Socket socket = connect()) {
      socket.getOutputStream().write((line + "\r\n\r\n").getBytes(US_ASCII));
      return new String(socket.getInputStream().readAllBytes(), US_ASCII);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "GET /well HTTP/1.1, 200",
    "HEAD /well?from=probe HTTP/1.0, 200",
    "GET /ill HTTP/1.1, 503",
    "GET /other HTTP/1.1, 404",
    "DELETE /well HTTP/1.1, 405",
    "rubbish, 400"
  })
  void eachRequestGetsItsStatus(String line, int status) throws IOException {
    assertThat(ask(line)).startsWith("HTTP/1.1 " + status);
  }

  @Test
  void connectionsBeyondTheBoundAreClosedUntilOthersEnd() throws IOException {
    List<Socket> silent = new ArrayList<>();
    for (int i = 0; i < 64; i++) {
      silent.add(connect());
    }
    try (Socket extra = connect()) {
      extra.setSoTimeout(5000);
      assertThat(extra.getInputStream().read()).isEqualTo(-1);
    }
    for (Socket socket : silent) {
      socket.close();
    }
    await().ignoreExceptions().until(() -> ask("GET /well HTTP/1.1").endsWith("OK\n"));
  }

  @Test
  void aBusyPortIsRefusedByName() {
    assertThatThrownBy(() -> HttpPort.open(port.address(), Map.of()))
        .hasMessageContainingAll("UNAVAILABLE", "--http");
  }
}
