package io.extentd.extent.io;

import io.extentd.ExtentException;
import io.extentd.format.Crc;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/**
 * Every kind of file, with its format version. Each file starts with this preamble. Its own
 * checksum tells a newer version from a damaged one, whatever that version's layout is.
 *
 * <pre>
 * 0       4         8        12
 * | magic | version | crc32c |
 * </pre>
 */
public enum FileKind {
  CHECKPOINT("XCKP", 1),
  JOURNAL("XJNL", 1),
  CHUNK("XCHK", 1),
  CHUNK_INDEX("XCIX", 1),
  BUBT("XBBT", 1),
  BUBT_VALUES("XBVL", 1),
  BOGN_MANIFEST("XBMF", 1),
  BOGN_LOG("XBLG", 1),
  CLUSTER("XCLU", 1);

  public static final int PREAMBLE_BYTES = 12;
  private static final int VERSION_OFFSET = 4;
  private static final int CRC_OFFSET = 8;

  private final int magic;
  private final int version;

  FileKind(String magic, int version) {
    byte[] letters = magic.getBytes(StandardCharsets.US_ASCII);
    this.magic = ByteBuffer.wrap(letters).order(ByteOrder.LITTLE_ENDIAN).getInt();
    this.version = version;
  }

  /** Returns the format version that this release reads and writes. */
  public int version() {
    return version;
  }

  /** Returns the kind whose preamble a little-endian buffer starts with, of whatever version. */
  public static Optional<FileKind> of(ByteBuffer start) {
    return Stream.of(values()).filter(kind -> kind.isAt(start, 0)).findFirst();
  }

  /** Returns the version in a preamble that {@link #of} has recognized. */
  public static int versionIn(ByteBuffer start) {
    return start.getInt(VERSION_OFFSET);
  }

  private boolean isAt(ByteBuffer source, int start) {
    return source.limit() - start >= PREAMBLE_BYTES
        && source.getInt(start) == magic
        && source.getInt(start + CRC_OFFSET) == Crc.of(source, start, CRC_OFFSET);
  }

  /** Writes the preamble at the position of a little-endian buffer, and moves past it. */
  public ByteBuffer putPreamble(ByteBuffer target) {
    int start = target.position();
    target.putInt(magic).putInt(version);
    return target.putInt(Crc.of(target, start, CRC_OFFSET));
  }

  /**
   * Checks the preamble at the position of a little-endian buffer, and moves past it.
   *
   * @throws ExtentException {@code CORRUPT}, or {@code UNSUPPORTED_VERSION} for a newer format
   */
  public void checkPreamble(ByteBuffer source, Path file) {
    int start = source.position();
    if (!isAt(source, start)) {
      throw Failures.corrupt(file, "it does not start with a valid header");
    }
    checkVersion(source.getInt(start + VERSION_OFFSET), file);
    source.position(start + PREAMBLE_BYTES);
  }

  /** Throws {@code UNSUPPORTED_VERSION} unless this release reads a format version. */
  public void checkVersion(int found, Path file) {
    if (found != version) {
      throw Failures.unsupportedVersion(file, found, version);
    }
  }

  /**
   * Returns a small file that is read and written whole: the preamble, the body, and the CRC32C of
   * both.
   */
  public ByteBuffer wrap(ByteBuffer body) {
    ByteBuffer content = Buffers.heap(PREAMBLE_BYTES + body.remaining() + Integer.BYTES);
    putPreamble(content).put(body);
    return content.putInt(Crc.of(content, 0, content.position())).flip();
  }

  /** Returns the same bytes in three parts, for a body that is too large to copy. */
  public ByteBuffer[] wrapInParts(ByteBuffer body) {
    ByteBuffer preamble = putPreamble(Buffers.heap(PREAMBLE_BYTES)).flip();
    CRC32C crc = new CRC32C();
    crc.update(preamble.duplicate());
    crc.update(body.duplicate());
    ByteBuffer end = Buffers.heap(Integer.BYTES).putInt((int) crc.getValue()).flip();
    return new ByteBuffer[] {preamble, body.duplicate(), end};
  }

  /** Checks what {@link #wrap} made, and returns the body. */
  public ByteBuffer unwrap(ByteBuffer content, Path file) {
    checkPreamble(content, file);
    int end = content.limit() - Integer.BYTES;
    if (end < PREAMBLE_BYTES || content.getInt(end) != Crc.of(content, 0, end)) {
      throw Failures.corrupt(file, "its checksum does not match");
    }
    return Buffers.slice(content, PREAMBLE_BYTES, end - PREAMBLE_BYTES);
  }
}
