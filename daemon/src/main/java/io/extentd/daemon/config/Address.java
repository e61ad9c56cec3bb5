package io.extentd.daemon.config;

import io.extentd.extent.settings.Settings;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A {@code HOST:PORT} as it was written, whose host is not looked up until it is used. */
public record Address(String host, int port) {
  /** What to say of text that is none. */
  public static final String FORM = "HOST:PORT, like 127.0.0.1:7420 or [::1]:7420";

  private static final Pattern TEXT =
      Pattern.compile("(\\[[^\\]\\s]{1,60}]|[^:\\[\\]\\s,=/]{1,253}):(\\d{1,5})");
  private static final int MAX_PORT = 65_535;

  public static Optional<Address> parse(String text) {
    Matcher parts = TEXT.matcher(text);
    return parts.matches() && Integer.parseInt(parts.group(2)) <= MAX_PORT
        ? Optional.of(new Address(parts.group(1), Integer.parseInt(parts.group(2))))
        : Optional.empty();
  }

  /** Reads a setting, or throws {@code INVALID_ARGUMENT}. */
  static Address of(Settings settings, String key) {
    return parse(settings.getString(key)).orElseThrow(() -> settings.mistyped(key, FORM));
  }

  /** Looks the host up, for a setting that says where to listen. */
  InetSocketAddress toBind(Settings settings, String key) {
    InetSocketAddress address = new InetSocketAddress(host, port);
    if (address.isUnresolved()) {
      throw settings.mistyped(key, "on a host that this machine knows");
    }
    return address;
  }

  /** Looks the host up. One that is unknown may be anywhere. */
  boolean isLoopback() {
    InetSocketAddress address = new InetSocketAddress(host, port);
    return !address.isUnresolved() && address.getAddress().isLoopbackAddress();
  }

  @Override
  public String toString() {
    return host + ":" + port;
  }
}
