package io.extentd.daemon.config;

import io.extentd.client.ExtentClient;
import io.extentd.daemon.security.Security;
import io.extentd.daemon.server.Server;
import io.extentd.daemon.text.TextFile;
import io.extentd.extent.StoreManager;
import io.extentd.extent.commit.StoreConfig;
import io.extentd.extent.settings.Settings;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The daemon's settings, from all their sources and checked, with the files that they name. What is
 * wrong is {@code INVALID_ARGUMENT}, before anything is opened. Thread-safe.
 */
public final class Configuration {
  private static final Settings OWN =
      Settings.of(
          Map.of(
              "data", "data",
              "listen", ExtentClient.DEFAULT_SERVER,
              "http", "127.0.0.1:7421",
              "log.level", "info",
              "health.timeout", "30s"));

  private static final Set<String> PATHS =
      Set.of(
          "data",
          "tls.certificate",
          "tls.key",
          "tls.clientca",
          "auth.tokens",
          "cluster.ca",
          "cluster.certificate",
          "cluster.key");

  /** A client must notice soon that a leader has gone silent, since another may have taken over. */
  private static final Settings FOR_A_NODE = Settings.of(Map.of("server.heartbeat", "1s"));

  private static final List<String> LOG_LEVELS = List.of("debug", "info", "warn", "error");

  public final Settings all;
  public final Settings store;
  public final Path data;
  public final InetSocketAddress listen;
  public final Optional<InetSocketAddress> http;
  public final String logLevel;
  public final Duration healthTimeout;
  public final Security security;

  /** Empty for a single daemon. */
  public final Optional<ClusterSettings> cluster;

  /** The names of the {@code EXTENTD_} variables that mean nothing here. */
  public final List<String> ignoredVariables;

  /** Takes the defaults, then the file, then the environment, and then the flags. */
  public Configuration(@Nullable Path file, Map<String, String> environment, Settings flags) {
    Settings defaults = defaults();
    Variables variables = new Variables(environment, defaults.keys());
    ignoredVariables = List.copyOf(variables.ignored);
    Settings given =
        defaults
            .overriddenBy(file == null ? Settings.EMPTY : read(file))
            .overriddenBy(variables.settings)
            .overriddenBy(flags);
    boolean isNode = !given.getString("node").isEmpty();
    all = isNode && given.origin("server.heartbeat").isEmpty() ? given.mixIn(FOR_A_NODE) : given;
    store = storeSettings(all);
    StoreConfig.of(store);
    Server.check(all);
    data = data(all);
    listen = address(all, "listen");
    boolean httpIsOff = all.getString("http").equalsIgnoreCase("off");
    http = httpIsOff ? Optional.empty() : Optional.of(address(all, "http"));
    logLevel = logLevel(all);
    healthTimeout = all.getDuration("health.timeout");
    if (healthTimeout.toMillis() < 100 || healthTimeout.toDays() > 1) {
      throw all.mistyped("health.timeout", "a duration from 100ms to 1d");
    }
    security = new Security(all);
    security.requireFitFor("listen", listen);
    http.ifPresent(address -> security.requireFitFor("http", address));
    cluster = ClusterSettings.of(all);
  }

  /** Returns every setting there is, with its default. */
  public static Settings defaults() {
    return OWN.mixIn(Security.DEFAULTS)
        .mixIn(StoreManager.defaults())
        .mixIn(Server.defaults())
        .mixIn(ClusterSettings.DEFAULTS);
  }

  /** Reads a file, whose relative paths start at its own folder. */
  private static Settings read(Path file) {
    Settings given = Settings.fromJson(TextFile.read(file), file.toString());
    Settings known = defaults().overriddenBy(given);
    Settings tidy = Settings.EMPTY;
    for (String key : given.keys()) {
      String value = known.getString(key).strip();
      if (value.contains("\0")) {
        throw known.mistyped(key, "text without a zero byte");
      }
      if (PATHS.contains(key) && !value.isEmpty()) {
        value = file.resolveSibling(value).toString();
      }
      tidy = tidy.mixIn(one(key, value, given));
    }
    return tidy;
  }

  private static Settings storeSettings(Settings all) {
    Settings store = Settings.EMPTY;
    for (String key : StoreManager.defaults().keys()) {
      store = store.mixIn(one(key, all.getString(key), all));
    }
    return store;
  }

  private static Settings one(String key, String value, Settings source) {
    Settings one = Settings.EMPTY.with(key, value);
    return source.origin(key).map(one::from).orElse(one);
  }

  private static Path data(Settings all) {
    // An unset shell variable would otherwise scatter the store over the current folder.
    if (all.getString("data").isEmpty()) {
      throw all.mistyped("data", "the name of a folder");
    }
    return Path.of(all.getString("data"));
  }

  private static InetSocketAddress address(Settings all, String key) {
    return Address.of(all, key).toBind(all, key);
  }

  private static String logLevel(Settings all) {
    String level = all.getString("log.level").toLowerCase(Locale.ROOT);
    if (!LOG_LEVELS.contains(level)) {
      throw all.mistyped("log.level", "one of " + String.join(", ", LOG_LEVELS));
    }
    return level;
  }
}
