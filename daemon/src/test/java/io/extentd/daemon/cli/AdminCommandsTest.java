package io.extentd.daemon.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.extentd.daemon.config.Configuration;
import io.extentd.daemon.security.Right;
import io.extentd.daemon.security.Secrets;
import io.extentd.daemon.security.TestTokens;
import io.extentd.daemon.security.TokenFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AdminCommandsTest extends WithDaemon {
  @Test
  void consumersAreListedWithTheirLagAndRemoved() {
    extentd("put orders", "a\nb\nc\n").succeeds();
    assertThat(extentd("consumers orders").succeeds()).containsExactly("no consumers");
    extentd("tail orders --count 1 --consumer bill\033ing").succeeds();
    extentd("tail orders --count 3 --consumer audit").succeeds();

    List<String> table = extentd("consumers orders").succeeds();
    assertThat(table.get(1)).matches(" +3 +0 +-  audit");
    assertThat(table.get(2)).matches(" +1 +2 +\\w+  bill.u001bing");

    extentd("consumers orders --remove audit").succeeds();
    extentd("consumers orders --remove audit").fails(1, "NOT_FOUND");
    assertThat(extentd("consumers orders --json").succeeds())
        .singleElement()
        .asString()
        .contains("\"next\":\"1\",\"lag\":\"2\",\"exact\":true,\"lagTime\":\"PT");
  }

  @Test
  void tokensAreCreatedListedAndRemovedKeepingTheFilesMode(@TempDir Path folder)
      throws IOException {
    Path file = folder.resolve("tokens.json");
    String in = " --file " + file;
    String shop = extentd("token create shop --rights write --prefix shop/" + in).succeeds().get(0);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
    extentd("token create ops --rights ADMIN" + in).succeeds();

    extentd("token create shop --rights admin" + in).fails(1, "INVALID_ARGUMENT");
    assertThat(TokenFile.read(file).get("shop").hash())
        .isEqualTo(Secrets.hash(shop.getBytes(UTF_8)));
    assertThat(extentd("token list --json" + in).succeeds())
        .containsExactly(
            "{\"name\":\"ops\",\"rights\":\"admin\",\"prefix\":null}",
            "{\"name\":\"shop\",\"rights\":\"write\",\"prefix\":\"shop/\"}");
    extentd("token remove shop" + in).succeeds();
    extentd("token remove shop" + in).fails(1, "NOT_FOUND");
    assertThat(TokenFile.read(file)).containsOnlyKeys("ops");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-------");

    Files.createFile(folder.resolve("tokens.json.new"));
    extentd("token remove ops" + in).fails(1, "LOCKED");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "prefix"      | "prefx"       | did you mean "tokens.a.prefix"
          "read"        | "all"         | read, write or admin
          "version" : 1 | "version" : 2 | upgrade extentd
          "tokens"      | "token"       | no part of a token
          "sha256" : "  | "sha256" : "0 | 64 hexadecimal digits
          """)
  void aTokenFileThatWasEditedWronglyIsRefusedWhole(
      String was, String is, String cause, @TempDir Path folder) throws IOException {
    TestTokens tokens = new TestTokens(folder);
    tokens.add("a", Right.READ, "shop/");
    Files.writeString(tokens.file, Files.readString(tokens.file).replace(was, is));

    assertThat(
            extentd("config --check --set auth.tokens=" + tokens.file).fails(2, "INVALID_ARGUMENT"))
        .contains(tokens.file + " line", cause);
  }

  @Test
  void aTokenGivenInPlaceOfAFileIsNotEchoed() {
    String token = Secrets.generate();

    assertThat(extentd("list --token-file " + token).fails(2, "INVALID_ARGUMENT"))
        .doesNotContain(token);
  }

  @Test
  void configPrintsEachSettingWithItsSource() {
    List<String> lines = extentd("config --set limits.extents=7 --json").succeeds();

    assertThat(lines)
        .hasSameSizeAs(Configuration.defaults().keys())
        .contains(
            "{\"key\":\"limits.extents\",\"value\":\"7\",\"from\":\"--set\"}",
            "{\"key\":\"data\",\"value\":\"data\",\"from\":\"default\"}");
    assertThat(extentd("config --check").succeeds()).isEmpty();
  }
}
