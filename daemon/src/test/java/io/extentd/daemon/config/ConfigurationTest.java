package io.extentd.daemon.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.daemon.security.Authority;
import io.extentd.daemon.security.TestTokens;
import io.extentd.extent.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigurationTest {
  private static final String FILE =
      """
      // Comments, in both styles.
      {
        "listen": " 127.0.0.1:1 ",   # and stray spaces

        "limits": {"extents": 10, "consumers": 10},
        "limits.handles": 10,
        "data": "größe",
      }
      """;

  @TempDir Path folder;

  private Path file(String text) throws IOException {
    return Files.writeString(folder.resolve("extentd.json"), text);
  }

  private static Configuration load(Path file) {
    return new Configuration(file, Map.of(), Settings.EMPTY);
  }

  private static Configuration withFlags(Map<String, ?> flags) {
    return new Configuration(null, Map.of(), Settings.of(flags));
  }

  @Test
  void flagsOverrideVariablesWhichOverrideTheFile() throws IOException {
    Path file = file(FILE);
    Map<String, String> variables =
        Map.of(
            "EXTENTD_LIMITS_CONSUMERS", "20", "EXTENTD_LIMITS_HANDLES", "20", "EXTENTD_DATA", "");
    Settings flags = Settings.EMPTY.with("limits.handles", 30).from("--set");

    Settings all = new Configuration(file, variables, flags).all;

    assertThat(Stream.of("backups", "extents", "consumers", "handles").map(key -> "limits." + key))
        .map(key -> all.getInt(key) + " " + all.origin(key).orElse("default"))
        .containsExactly(
            "2 default", "10 " + file + " line 5", "20 EXTENTD_LIMITS_CONSUMERS", "30 --set");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void aFileMeansTheSameHoweverItIsSaved(String charset) throws IOException {
    Path file = file(FILE);
    Configuration plain = load(file);
    assertThat(plain.listen.getPort()).isOne();
    assertThat(plain.all.getString("data")).isEqualTo(folder + "/größe");

    for (String mark : List.of("", "\uFEFF")) {
      for (String ending : List.of("\n", "\r\n", "\r")) {
        Files.write(file, (mark + FILE.replace("\n", ending)).getBytes(charset));
        assertThat(load(file).all).isEqualTo(plain.all);
        assertThat(load(file).all.origin("data")).hasValue(file + " line 7");
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          "limits": {"mesagesize": 1}     | no setting "limits.mesagesize"; did you mean "limits.messagesize"?
          "heartbeat": "1s"               | did you mean "server.heartbeat"?
          "limits.messagesize": "8 MiBs"  | "limits.messagesize" is "8 MiBs"; it must be a size
          "server.heartbeat": 5           | "server.heartbeat" is "5"; it must be a duration
          "rockstor": {"memory": "1KiB"}  | "rockstor.memory" is "1KiB"; it must be a size of at least
          "listen": 7420                  | "listen" is "7420"; it must be HOST:PORT
          "log.level": "loud"             | debug, info, warn, error
          "data": ["a", "b"]              | one value, not a list
          "data": null                    | is null; leave it out
          "data": queue                   | put text in double quotes
          "data": "a", "data": "b"        | "data" is given twice
          "data": "a" "http": "off"       | expecting comma
          "tls": {"": 1}                  | is not a setting's key
          "tls.key": "server.key"         | together with tls.certificate
          "tls.certificate": "absent.pem" | absent.pem (No such file
          "auth.tokens": "extentd.json"   | is no file of tokens
          "listen": "0.0.0.0:7420"        | auth.allowinsecure
          "http": "0.0.0.0:7421"          | auth.allowinsecure
          """)
  void aMistakeIsNamedWithItsLine(String line, String cause) throws IOException {
    Path file = file("{\n\n" + line + "\n}");

    assertThatThrownBy(() -> load(file))
        .hasMessageContainingAll("INVALID_ARGUMENT", file.toString(), "line 3", cause);
  }

  @Test
  void aFileThatIsNotUnicodeIsNamedWithItsLine() throws IOException {
    Path file = Files.write(folder.resolve("latin"), FILE.getBytes(ISO_8859_1));

    assertThatThrownBy(() -> load(file)).hasMessageContaining("line 7 is not UTF-8");
  }

  @ParameterizedTest
  @CsvSource({
    "EXTENTD_LIMITS_MESSAGE_SIZE, EXTENTD_LIMITS_MESSAGESIZE",
    "EXTENTD_LIMTS_EXTENTS, EXTENTD_LIMITS_EXTENTS",
    "EXTENTD_DATA_DIR, EXTENTD_DATA",
    "EXTENTD_LISTN, EXTENTD_LISTEN"
  })
  void aMisspeltVariableStopsTheStart(String given, String meant) {
    assertThatThrownBy(() -> new Configuration(null, Map.of(given, "1"), Settings.EMPTY))
        .hasMessageContainingAll(given, "did you mean " + meant + "?");
  }

  @Test
  void variablesOfClientsAndPlatformsDoNotStopIt() {
    Map<String, String> variables =
        Map.of(
            "EXTENTD_SERVER", "a", "EXTENTD_TOKEN", "b", "EXTENTD_PORT", "c", "EXTENTD_HOME", "d");

    Configuration config = new Configuration(null, variables, Settings.EMPTY);

    assertThat(config.all).isEqualTo(Configuration.defaults());
    assertThat(config.ignoredVariables).containsExactly("EXTENTD_HOME", "EXTENTD_PORT");
  }

  @Test
  void beyondLoopbackNeedsBothTlsAndAuthenticationOrAnExplicitSetting() throws Exception {
    Authority authority = new Authority(folder, "ca");
    Path certificate = authority.issue("127.0.0.1");
    Path tokens = new TestTokens(folder).file;
    String any = "[::]:7420";

    for (Map<String, ?> half :
        List.of(
            Map.of("listen", any, "tls.certificate", certificate),
            Map.of("listen", any, "auth.tokens", tokens))) {
      assertThatThrownBy(() -> withFlags(half)).hasMessageContaining("auth.allowinsecure");
    }
    for (Map<String, ?> enough :
        List.of(
            Map.of("listen", any, "tls.certificate", certificate, "auth.tokens", tokens),
            Map.of("listen", any, "tls.certificate", certificate, "tls.clientca", authority.file),
            Map.of("listen", any, "auth.allowinsecure", true))) {
      assertThat(withFlags(enough).listen.getAddress().isAnyLocalAddress()).isTrue();
    }
  }

  @Test
  void aKeyGivenInPlaceOfItsFileIsNotQuoted() {
    assertThatThrownBy(() -> withFlags(Map.of("tls.key", "-----BEGIN PRIVATE KEY-----secret")))
        .hasMessageContainingAll("tls.key", "not its contents")
        .hasMessageNotContaining("secret");
  }

  @Test
  void thePackagedFileIsValid() {
    Configuration config = load(Path.of("..", "systemd", "extentd.json"));

    assertThat(config.all).isEqualTo(Configuration.defaults().with("data", "/var/lib/extentd"));
  }

  @Test
  void theManualListsEverySettingWithItsDefault() throws IOException {
    Map<String, String> listed =
        Pattern.compile("(?m)^\\| `([a-z.]+)` \\| (?:`(.*?)`|none) \\|")
            .matcher(Files.readString(Path.of("..", "docs", "configuration.md")))
            .results()
            .collect(
                Collectors.toMap(
                    row -> row.group(1), row -> Objects.requireNonNullElse(row.group(2), "")));
    Settings defaults = Configuration.defaults();

    assertThat(listed)
        .isEqualTo(defaults.keys().stream().collect(Collectors.toMap(k -> k, defaults::getString)));
  }
}
