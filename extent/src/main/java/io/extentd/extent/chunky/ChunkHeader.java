package io.extentd.extent.chunky;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.format.Crc;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * The header of a chunk file, which batches follow back to back. Numbers are little-endian.
 *
 * <pre>
 * 0          12              20              28       32
 * | preamble | extent serial | first address | crc32c |
 * </pre>
 */
final class ChunkHeader {
  static final int BYTES = 32;

  private static final int CRC_OFFSET = 28;

  private ChunkHeader() {}

  static ByteBuffer encode(ChunkId id) {
    ByteBuffer header = FileKind.CHUNK.putPreamble(Buffers.heap(BYTES));
    header.putLong(id.serial()).putLong(id.firstAddress());
    return header.putInt(Crc.of(header, 0, header.position())).flip();
  }

  /**
   * Returns whether a file has the header of a chunk. If it is merely damaged, the batches still
   * vouch for themselves.
   *
   * @throws ExtentException {@code CORRUPT} if it is another chunk's, or {@code
   *     UNSUPPORTED_VERSION}
   */
  static boolean isIntact(DiskFile file, ChunkId id, Path path) throws IOException {
    ByteBuffer header = Buffers.heap(BYTES);
    file.read(header, 0);
    if (header.flip().equals(encode(id))) {
      return true;
    }
    try {
      FileKind.CHUNK.checkPreamble(header, path);
    } catch (DamageException e) {
      return false;
    }
    if (header.limit() == BYTES && header.getInt(CRC_OFFSET) == Crc.of(header, 0, CRC_OFFSET)) {
      throw Failures.corrupt(path, "its header is that of another chunk");
    }
    return false;
  }
}
