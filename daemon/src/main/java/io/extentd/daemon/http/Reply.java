package io.extentd.daemon.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.HttpResponseStatus;

/** The answer to an HTTP request. */
public record Reply(HttpResponseStatus status, String contentType, byte[] body) {
  public static Reply ok(String contentType, byte[] body) {
    return new Reply(HttpResponseStatus.OK, contentType, body);
  }

  /** Returns 503, with the reason. */
  public static Reply unavailable(String reason) {
    return text(HttpResponseStatus.SERVICE_UNAVAILABLE, reason);
  }

  static Reply text(HttpResponseStatus status, String line) {
    return new Reply(status, "text/plain; charset=utf-8", (line + "\n").getBytes(UTF_8));
  }
}
