package io.extentd.daemon.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.daemon.security.Secrets;
import io.extentd.daemon.security.Security;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import java.net.InetSocketAddress;
import java.util.Base64;
import java.util.regex.Pattern;

/** Checks who sent an HTTP request. Thread-safe. */
final class Credentials {
  private static final Pattern LOCAL_HOST =
      Pattern.compile("(?i)(localhost|[\\d.]+|\\[.*]|)(:\\d+)?");

  private Credentials() {}

  /**
   * Throws {@code UNAUTHENTICATED} or {@code PERMISSION_DENIED}, unless the sender may read all.
   */
  static void check(Security security, Channel channel, HttpRequest request) {
    // A web page can point a name of its own at loopback, and so reach a port that trusts all.
    boolean trusting = !security.needsToken() && security.tls().isEmpty();
    if (trusting
        && ((InetSocketAddress) channel.parent().localAddress()).getAddress().isLoopbackAddress()
        && !LOCAL_HOST.matcher(request.headers().get(HttpHeaderNames.HOST, "")).matches()) {
      throw new ExtentException(
          ErrorCode.PERMISSION_DENIED,
          "without tokens or TLS, this port answers only to localhost or an IP address");
    }
    String header = request.headers().get(HttpHeaderNames.AUTHORIZATION, "");
    byte[] token = tokenIn(header);
    byte[] hash = token.length == 0 ? token : Secrets.hash(token);
    security.grant(channel, hash).requireWholeStore("HTTP");
  }

  /** Programs send a bearer token. A browser sends it as the password, with any user name. */
  private static byte[] tokenIn(String authorization) {
    String[] words = authorization.strip().split(" +", 2);
    if (words.length == 2 && words[0].equalsIgnoreCase("Bearer")) {
      return words[1].getBytes(UTF_8);
    }
    if (words.length == 2 && words[0].equalsIgnoreCase("Basic")) {
      try {
        String pair = new String(Base64.getDecoder().decode(words[1]), UTF_8);
        return pair.substring(pair.indexOf(':') + 1).strip().getBytes(UTF_8);
      } catch (IllegalArgumentException notBase64) {
        return new byte[0];
      }
    }
    return new byte[0];
  }
}
