package io.extentd.daemon.text;

import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Predicate;

/** The bytes at the start of a text that name its form of Unicode. */
public enum ByteOrderMark {
  UTF_8("efbbbf", "UTF-8"),
  // It starts with UTF-16LE's, so it is tried first.
  UTF_32LE("fffe0000", "UTF-32LE"),
  UTF_32BE("0000feff", "UTF-32BE"),
  UTF_16LE("fffe", "UTF-16LE"),
  UTF_16BE("feff", "UTF-16BE");

  private final String hex;
  private final String charset;

  ByteOrderMark(String hex, String charset) {
    this.hex = hex;
    this.charset = charset;
  }

  /** Returns the mark of a text, given a test of whether it starts with some bytes. */
  public static Optional<ByteOrderMark> find(Predicate<byte[]> startsWith) {
    return Arrays.stream(values())
        .filter(mark -> startsWith.test(HexFormat.of().parseHex(mark.hex)))
        .findFirst();
  }

  /** Returns its length in bytes. */
  public int length() {
    return hex.length() / 2;
  }

  public Charset charset() {
    return Charset.forName(charset);
  }
}
