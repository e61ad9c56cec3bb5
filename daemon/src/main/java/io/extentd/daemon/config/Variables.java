package io.extentd.daemon.config;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.settings.Settings;
import io.extentd.extent.settings.Spelling;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The settings in the environment: {@code EXTENTD_TLS_KEY} is {@code tls.key}. Immutable. */
final class Variables {
  private static final String PREFIX = "EXTENTD_";

  /** Those of the launcher and the client commands. */
  private static final Set<String> OTHERS =
      Set.of(
          "config",
          "jar",
          "java.opts",
          "server",
          "tls",
          "ca",
          "cert",
          "key",
          "token",
          "token.file");

  private static final int TYPO_EDITS = 2;

  final Settings settings;

  /** The variables with our prefix that are like no setting. */
  final List<String> ignored = new ArrayList<>();

  /**
   * Reads them. One that looks like a setting and is none is an error. Any other is only noted,
   * since container images and Kubernetes set the likes of {@code EXTENTD_VERSION} and {@code
   * EXTENTD_PORT}.
   */
  Variables(Map<String, String> environment, Set<String> keys) {
    Settings found = Settings.EMPTY;
    for (Map.Entry<String, String> variable : new TreeMap<>(environment).entrySet()) {
      String name = variable.getKey();
      // An empty one is how scripts and service files leave a variable unset.
      if (!name.startsWith(PREFIX) || variable.getValue().isBlank()) {
        continue;
      }
      String key = name.substring(PREFIX.length()).toLowerCase(Locale.ROOT).replace('_', '.');
      if (keys.contains(key)) {
        found = found.mixIn(Settings.EMPTY.with(key, variable.getValue().strip()).from(name));
      } else if (!OTHERS.contains(key)) {
        refuseIfMisspelt(name, key, keys);
        ignored.add(name);
      }
    }
    settings = found;
  }

  private static void refuseIfMisspelt(String name, String key, Set<String> keys) {
    List<String> siblings =
        keys.stream().filter(known -> section(known).equals(section(key))).toList();
    String nearest = Spelling.nearest(key, siblings.isEmpty() ? keys : siblings).orElseThrow();
    int typo = Math.min(TYPO_EDITS, nearest.length() / 4);
    if (!siblings.isEmpty() || Spelling.edits(key, nearest) <= typo) {
      String meant = PREFIX + nearest.toUpperCase(Locale.ROOT).replace('.', '_');
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "the variable %s is no setting; did you mean %s?".formatted(name, meant));
    }
  }

  private static String section(String key) {
    return key.split("\\.", 2)[0];
  }
}
