package io.extentd.client;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The text form of the daemons' addresses: {@code HOST[:PORT][,...]}. */
final class ServerList {
  private static final int DEFAULT_PORT = 7420;
  private static final Pattern SERVER =
      Pattern.compile("(?:\\[([^\\]\\s]+)]|([^:/\\[\\]\\s]+))(?::(\\d{1,5}))?");

  private ServerList() {}

  /** Returns the addresses unresolved, so that each attempt to connect looks them up afresh. */
  static List<InetSocketAddress> parse(String servers) {
    List<InetSocketAddress> addresses = new ArrayList<>();
    for (String server : servers.split(",", -1)) {
      Optional<InetSocketAddress> address = parseOne(server);
      if (address.isEmpty()) {
        throw new ExtentException(
            ErrorCode.INVALID_ARGUMENT,
            "\"%s\" is not a daemon's address; write HOST:PORT, as in 127.0.0.1:7420 or [::1]:7420"
                .formatted(server));
      }
      addresses.add(address.get());
    }
    return List.copyOf(addresses);
  }

  static Optional<InetSocketAddress> parseOne(String server) {
    Matcher parts = SERVER.matcher(server.strip());
    if (!parts.matches()) {
      return Optional.empty();
    }
    String host = parts.group(1) != null ? parts.group(1) : parts.group(2);
    int port = parts.group(3) == null ? DEFAULT_PORT : Integer.parseInt(parts.group(3));
    return port < 1 || port > 0xFFFF
        ? Optional.empty()
        : Optional.of(InetSocketAddress.createUnresolved(host, port));
  }

  static String describe(InetSocketAddress server) {
    String host = server.getHostString();
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + server.getPort();
  }
}
