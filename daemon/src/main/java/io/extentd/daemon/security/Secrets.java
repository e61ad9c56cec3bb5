package io.extentd.daemon.security;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.HexFormat;

/**
 * Makes and hashes the text of tokens. Thread-safe.
 *
 * <p>A token is 256 random bits, which cannot be guessed from their hash, so it needs no salt and
 * no slow hash.
 */
public final class Secrets {
  /** Lets people and scanners tell a token when they see one. */
  private static final String PREFIX = "xdt_";

  private static final int RANDOM_BYTES = 32;

  private Secrets() {}

  public static String generate() {
    byte[] random = new byte[RANDOM_BYTES];
    new SecureRandom().nextBytes(random);
    return PREFIX + HexFormat.of().formatHex(random);
  }

  public static byte[] hash(byte[] secret) {
    try {
      return MessageDigest.getInstance("SHA-256").digest(secret);
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JDK has SHA-256", e);
    }
  }

  /** Blanks out the tokens in a text, such as one that was given in place of a file's name. */
  public static String masked(String text) {
    return text.contains(PREFIX)
        ? text.replaceAll(PREFIX + "\\p{XDigit}{16,}", PREFIX + "(hidden)")
        : text;
  }
}
