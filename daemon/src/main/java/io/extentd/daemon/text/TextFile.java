package io.extentd.daemon.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HexFormat;

/** Reads a small file in whichever form of Unicode its editor saved it. Thread-safe. */
public final class TextFile {
  private static final int MAX_BYTES = 4 << 20;
  private static final String BYTE_ORDER_MARK = "\uFEFF";

  private TextFile() {}

  /** Returns the text, without a byte-order mark. A problem is {@code INVALID_ARGUMENT}. */
  public static String read(Path file) {
    byte[] bytes;
    try (InputStream in = new FileInputStream(file.toFile())) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw invalid("cannot read " + e.getMessage());
    }
    if (bytes.length > MAX_BYTES) {
      throw invalid(file + " is over 4 MiB; check that it is the right file");
    }
    Charset charset = charsetOf(bytes);
    CharBuffer chars = CharBuffer.allocate(bytes.length);
    boolean failed = charset.newDecoder().decode(ByteBuffer.wrap(bytes), chars, true).isError();
    String text = chars.flip().toString();
    if (failed) {
      long line = (text + ".").lines().count();
      throw invalid("%s line %d is not %s; save the file as UTF-8".formatted(file, line, charset));
    }
    return text.startsWith(BYTE_ORDER_MARK) ? text.substring(1) : text;
  }

  /** Goes by the mark, or else by the zeros of the first character, which is ASCII. */
  private static Charset charsetOf(byte[] bytes) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, 4));
    return ByteOrderMark.find(mark -> start.startsWith(HexFormat.of().formatHex(mark)))
        .map(ByteOrderMark::charset)
        .orElseGet(() -> charsetByZeros(start));
  }

  private static Charset charsetByZeros(String startHex) {
    if (startHex.matches("..000000")) {
      return Charset.forName("UTF-32LE");
    } else if (startHex.startsWith("0000")) {
      return Charset.forName("UTF-32BE");
    } else if (startHex.matches("..00.*")) {
      return StandardCharsets.UTF_16LE;
    }
    return startHex.startsWith("00") ? StandardCharsets.UTF_16BE : UTF_8;
  }

  private static ExtentException invalid(String detail) {
    return new ExtentException(ErrorCode.INVALID_ARGUMENT, detail);
  }
}
