package io.extentd.extent.index.bubt;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/**
 * The file that holds a tree's values, when they are kept out of the leaves. Values follow each
 * other in key order and run across blocks. A value's position counts the value bytes before it.
 * Thread-safe.
 *
 * <pre>
 * | preamble | value bytes | crc32c | value bytes | crc32c | ...
 *            '-- block size --------'
 * </pre>
 */
final class ValueLog implements AutoCloseable {
  private final BlockFile file;
  private final int blockBytes;
  private final boolean mapped;

  private ValueLog(BlockFile file, int blockBytes, boolean mapped) {
    this.file = file;
    this.blockBytes = blockBytes;
    this.mapped = mapped;
  }

  static ValueLog open(Disk disk, Path path, Descriptors descriptors, Footer footer, boolean mapped)
      throws IOException {
    try (DiskFile in = disk.open(path, Disk.Mode.READ)) {
      BlockFile.checkPreamble(in, path, FileKind.BUBT_VALUES);
      if (in.size() != footer.valueLogBytes()) {
        throw Failures.corrupt(
            path, "it has %d bytes in place of %d".formatted(in.size(), footer.valueLogBytes()));
      }
      int blocks = Math.toIntExact(in.size() / footer.valueBlockBytes() + 1);
      BlockFile file = new BlockFile(path, in, descriptors, blocks, mapped);
      return new ValueLog(file, footer.valueBlockBytes(), mapped);
    } catch (NoSuchFileException e) {
      throw Failures.corrupt(path, "it is missing");
    }
  }

  /** Copies value bytes, by way of a view that the caller keeps between calls. */
  void copy(long position, Block view, ByteBuffer target, int targetOffset, int length) {
    int payloadBytes = blockBytes - BlockFormat.CRC_BYTES;
    long last = position + length - 1;
    long end = FileKind.PREAMBLE_BYTES + last + (last / payloadBytes + 1) * BlockFormat.CRC_BYTES;
    if (length > 0 && end >= file.size()) {
      throw file.corrupt("it ends within the value at " + position);
    }
    int done = 0;
    while (done < length) {
      long ordinal = (position + done) / payloadBytes;
      int within = (int) ((position + done) % payloadBytes);
      long offset = FileKind.PREAMBLE_BYTES + ordinal * blockBytes;
      if (view.fileOffset != offset) {
        int size = (int) Math.min(blockBytes, file.size() - offset);
        file.load(new BlockPointer(offset, size, (int) ordinal), mapped, view);
      }
      int part = Math.min(length - done, payloadBytes - within);
      target.put(targetOffset + done, view.bytes, view.start + within, part);
      done += part;
    }
  }

  boolean damaged() {
    return file.damaged();
  }

  void forgetChecks() {
    file.forgetChecks();
  }

  @Override
  public void close() {
    file.close();
  }

  /** Writes a value log. Not thread-safe. */
  static final class Writer implements Closeable {
    private final FileAppender out;
    private final ByteBuffer payload;
    private long position;

    Writer(Disk disk, Path path, int blockBytes) throws IOException {
      payload = Buffers.heap(blockBytes - BlockFormat.CRC_BYTES);
      out = new FileAppender(disk, path, FileKind.BUBT_VALUES);
    }

    /** Appends the value of the scanner's current entry, and returns its position. */
    long append(EntryScanner entry) throws IOException {
      int length = entry.valueLength();
      int done = 0;
      while (done < length) {
        int part = Math.min(length - done, payload.remaining());
        entry.copyValue(done, payload, payload.position(), part);
        payload.position(payload.position() + part);
        done += part;
        if (!payload.hasRemaining()) {
          out.writeBlock(payload);
          payload.clear();
        }
      }
      position += length;
      return position - length;
    }

    long size() {
      return out.size();
    }

    void finish() throws IOException {
      if (payload.position() > 0) {
        out.writeBlock(payload);
      }
      out.sync();
    }

    @Override
    public void close() throws IOException {
      out.close();
    }
  }
}
