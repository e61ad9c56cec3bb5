package io.extentd.extent.index.bubt;

import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.FileKind;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.zip.CRC32C;

/** Writes a new file from start to end, as blocks that each end in a checksum. Not thread-safe. */
final class FileAppender implements Closeable {
  private final DiskFile file;
  private final ByteBuffer checksum = Buffers.heap(BlockFormat.CRC_BYTES);
  private final CRC32C crc = new CRC32C();
  private ByteBuffer buffer;
  private long writtenBytes;
  private long blockStart = FileKind.PREAMBLE_BYTES;
  private int blocks;
  private boolean closed;

  FileAppender(Disk disk, Path path, FileKind kind) throws IOException {
    file = disk.open(path, Disk.Mode.TRUNCATE);
    buffer = WriteBuffers.take();
    kind.putPreamble(buffer);
  }

  long size() {
    return writtenBytes + buffer.position();
  }

  int blocks() {
    return blocks;
  }

  /** Adds bytes to the current block. */
  void append(byte[] bytes, int offset, int length) throws IOException {
    crc.update(bytes, offset, length);
    put(bytes, offset, length);
  }

  /** Adds what lies before a heap buffer's position to the current block. */
  void append(ByteBuffer content) throws IOException {
    append(content.array(), content.arrayOffset(), content.position());
  }

  BlockPointer endBlock() throws IOException {
    checksum.putInt(0, (int) crc.getValue());
    put(checksum.array(), checksum.arrayOffset(), BlockFormat.CRC_BYTES);
    crc.reset();
    BlockPointer block =
        new BlockPointer(blockStart, Math.toIntExact(size() - blockStart), blocks++);
    blockStart = size();
    return block;
  }

  /** Writes what lies before a heap buffer's position as a whole block. */
  BlockPointer writeBlock(ByteBuffer content) throws IOException {
    append(content);
    return endBlock();
  }

  void sync() throws IOException {
    drain();
    file.sync();
  }

  @Override
  public void close() throws IOException {
    if (!closed) {
      closed = true;
      WriteBuffers.giveBack(buffer);
      // The size is still asked for, and must not follow the buffer's next user.
      buffer = Buffers.heap(0);
      file.close();
    }
  }

  private void put(byte[] bytes, int offset, int length) throws IOException {
    int done = 0;
    while (length - done > buffer.remaining()) {
      int part = buffer.remaining();
      buffer.put(bytes, offset + done, part);
      done += part;
      drain();
    }
    buffer.put(bytes, offset + done, length - done);
  }

  private void drain() throws IOException {
    int length = buffer.position();
    file.write(buffer.flip(), writtenBytes);
    writtenBytes += length;
    buffer.clear();
  }
}
