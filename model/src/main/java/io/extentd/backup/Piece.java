package io.extentd.backup;

import java.nio.ByteBuffer;

/**
 * A run of bytes from one of a snapshot's files. A file's first piece has offset 0.
 *
 * @param file the path within the data folder, with {@code /} between its parts
 * @param damage what is wrong with the file in the store, said once for each file; else empty
 */
public record Piece(String file, long offset, ByteBuffer bytes, String damage) {
  /** What follows the last piece. */
  public static final Piece END = new Piece("", 0, ByteBuffer.allocate(0), "");

  public boolean isEnd() {
    return file.isEmpty();
  }
}
