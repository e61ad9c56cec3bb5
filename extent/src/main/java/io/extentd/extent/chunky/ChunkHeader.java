package io.extentd.extent.chunky;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.format.Crc;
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

  private ChunkHeader() {}

  static ByteBuffer encode(ChunkId id) {
    ByteBuffer header = FileKind.CHUNK.putPreamble(Buffers.heap(BYTES));
    header.putLong(id.serial()).putLong(id.firstAddress());
    return header.putInt(Crc.of(header, 0, header.position())).flip();
  }

  static void check(ByteBuffer header, ChunkId id, Path file) {
    if (!header.equals(encode(id))) {
      FileKind.CHUNK.checkPreamble(header, file);
      throw Failures.corrupt(file, "its header is not that of this chunk");
    }
  }
}
