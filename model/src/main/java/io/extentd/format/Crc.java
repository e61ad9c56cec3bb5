package io.extentd.format;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/** The checksum of every format: CRC32C. */
public final class Crc {
  private Crc() {}

  /** Returns the checksum of a range, whatever the buffer's position is. */
  public static int of(ByteBuffer buffer, int offset, int length) {
    CRC32C crc = new CRC32C();
    crc.update(buffer.slice(offset, length));
    return (int) crc.getValue();
  }
}
