package io.extentd.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Reads certificates and keys from PEM files, with errors that name the file and never quote it.
 * Text around the blocks is ignored, so one file may hold both. Thread-safe.
 */
public final class Pem {
  private static final int MAX_FILE_BYTES = 4 << 20;
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----", Pattern.DOTALL);
  private static final int SEQUENCE = 0x30;
  private static final int OCTET_STRING = 0x04;
  private static final byte[] VERSION_0 = {2, 1, 0};

  private Pem() {}

  /** Returns a file's certificates, at least one, in their order. */
  public static List<X509Certificate> certificates(Path file) {
    List<X509Certificate> found = new ArrayList<>();
    try {
      CertificateFactory factory = CertificateFactory.getInstance("X.509");
      for (MatchResult block : blocks(file, "CERTIFICATE")) {
        InputStream der = new ByteArrayInputStream(contents(block));
        found.add((X509Certificate) factory.generateCertificate(der));
      }
    } catch (CertificateException | IllegalArgumentException e) {
      throw invalid(file + " has a damaged certificate; copy it again");
    }
    if (found.isEmpty()) {
      throw invalid(file + " has no certificate; give a PEM file with BEGIN CERTIFICATE in it");
    }
    return found;
  }

  /** Returns a file's private key, which must be that of a certificate. */
  public static PrivateKey key(Path file, X509Certificate certificate) {
    List<MatchResult> blocks = blocks(file, "PRIVATE KEY");
    if (blocks.isEmpty()) {
      throw invalid(file + " has no private key; give a PEM file with BEGIN PRIVATE KEY in it");
    }
    MatchResult block = blocks.get(0);
    if (block.group().contains("ENCRYPTED")) {
      throw invalid(file + " has a passphrase; remove it with `openssl pkey -in FILE -out NEW`");
    }
    try {
      byte[] der = contents(block);
      PrivateKey key =
          KeyFactory.getInstance(certificate.getPublicKey().getAlgorithm())
              .generatePrivate(
                  new PKCS8EncodedKeySpec(
                      block.group(1).equals("PRIVATE KEY") ? der : toPkcs8(der, certificate)));
      if (signsFor(key, certificate)) {
        return key;
      }
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw notTheKey(file, certificate);
    }
    throw notTheKey(file, certificate);
  }

  private static ExtentException notTheKey(Path file, X509Certificate certificate) {
    return invalid(
        "%s is not the key of the certificate for %s; give its key, and put it first in its chain"
            .formatted(file, certificate.getSubjectX500Principal()));
  }

  private static boolean signsFor(PrivateKey key, X509Certificate certificate)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            switch (key.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> key.getAlgorithm();
            });
    signature.initSign(key);
    byte[] signed = signature.sign();
    signature.initVerify(certificate.getPublicKey());
    return signature.verify(signed);
  }

  /**
   * Wraps an "RSA PRIVATE KEY" or "EC PRIVATE KEY", which many tools write and the JDK does not
   * read. PKCS #8 adds only the algorithm, which is the first element of the public key.
   */
  private static byte[] toPkcs8(byte[] key, X509Certificate certificate) {
    byte[] publicKey = certificate.getPublicKey().getEncoded();
    int start = 2 + (publicKey[1] < 0 ? publicKey[1] & 0x7F : 0);
    byte[] algorithm = Arrays.copyOfRange(publicKey, start, start + 2 + publicKey[start + 1]);
    return element(SEQUENCE, VERSION_0, algorithm, element(OCTET_STRING, key));
  }

  private static byte[] element(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    ByteArrayOutputStream der = new ByteArrayOutputStream();
    der.write(tag);
    if (length > 0xFF) {
      der.write(0x82);
      der.write(length >> 8);
    } else if (length > 0x7F) {
      der.write(0x81);
    }
    der.write(length);
    Arrays.stream(parts).forEach(der::writeBytes);
    return der.toByteArray();
  }

  private static byte[] contents(MatchResult block) {
    return Base64.getMimeDecoder().decode(block.group(2));
  }

  private static List<MatchResult> blocks(Path file, String labelEnd) {
    if (file.toString().contains("-----BEGIN")) {
      throw invalid("give the name of a PEM file, and not its contents");
    }
    try (InputStream in = new FileInputStream(file.toFile())) {
      // PEM is ASCII, so without its zeros a file that was saved as UTF-16 reads the same.
      String text = new String(in.readNBytes(MAX_FILE_BYTES), ISO_8859_1).replace("\0", "");
      return BLOCK.matcher(text).results().filter(it -> it.group(1).endsWith(labelEnd)).toList();
    } catch (IOException e) {
      throw invalid("cannot read " + e.getMessage());
    }
  }

  private static ExtentException invalid(String detail) {
    return new ExtentException(ErrorCode.INVALID_ARGUMENT, detail);
  }
}
