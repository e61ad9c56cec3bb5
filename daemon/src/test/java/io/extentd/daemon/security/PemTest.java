package io.extentd.daemon.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.extentd.protocol.Pem;
import io.netty.pkitesting.CertificateBuilder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PemTest {
  @TempDir Path folder;

  private static String block(String label, byte[] der) {
    return "-----BEGIN %s-----\n%s\n-----END %1$s-----\n"
        .formatted(label, Base64.getMimeEncoder().encodeToString(der));
  }

  private static PrivateKey keyIn(Path file) {
    return Pem.key(file, Pem.certificates(file).get(0));
  }

  @ParameterizedTest
  @CsvSource({"rsa2048, RSA, 26", "ecp256, EC, 28", "ecp384, EC, 25"})
  void keysAreReadInTheirOlderFormToo(CertificateBuilder.Algorithm algorithm, String kind, int skip)
      throws Exception {
    Path file = new Authority(folder, "ca").issue(new CertificateBuilder().algorithm(algorithm));
    X509Certificate certificate = Pem.certificates(file).get(0);
    byte[] pkcs8 = keyIn(file).getEncoded();
    // The older form is the last element of PKCS #8, and the first sequence after its algorithm.
    int start = skip - 4;
    while (pkcs8[start] != 0x30) {
      start++;
    }
    String older = block(kind + " PRIVATE KEY", Arrays.copyOfRange(pkcs8, start, pkcs8.length));

    PrivateKey key = Pem.key(Files.writeString(folder.resolve("old"), older), certificate);

    assertThat(key.getEncoded()).isEqualTo(pkcs8);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void filesAreReadAsEditorsSaveThem(String charset) throws Exception {
    Path file = new Authority(folder, "ca").issue("127.0.0.1");
    PrivateKey key = keyIn(file);
    String saved = "\uFEFFBag Attributes\n" + Files.readString(file).replace("\n", " \r\n");

    assertThat(keyIn(Files.write(file, saved.getBytes(charset)))).isEqualTo(key);
  }

  @Test
  void contentsGivenInPlaceOfAFileAreNotQuoted() {
    assertThatThrownBy(() -> Pem.certificates(Path.of(block("PRIVATE KEY", new byte[9]))))
        .hasMessageContaining("not its contents")
        .hasMessageNotContaining("AAAA");
  }

  @Test
  void aKeyThatCannotBeUsedIsNamedAndNeverQuoted() throws Exception {
    Authority authority = new Authority(folder, "ca");
    X509Certificate certificate = Pem.certificates(authority.issue("127.0.0.1")).get(0);
    Map<Path, String> causes =
        Map.of(
            authority.issue("127.0.0.1"),
            "is not the key of the certificate",
            authority.file,
            "has no private key",
            folder.resolve("absent"),
            "No such file",
            Files.writeString(folder.resolve("a"), block("ENCRYPTED PRIVATE KEY", new byte[9])),
            "has a passphrase",
            Files.writeString(folder.resolve("b"), block("PRIVATE KEY", new byte[9])),
            "is not the key");

    causes.forEach(
        (file, cause) ->
            assertThatThrownBy(() -> Pem.key(file, certificate))
                .hasMessageContainingAll("INVALID_ARGUMENT", file.toString(), cause)
                .hasMessageNotContaining("AAAA")
                .hasNoCause());
  }
}
