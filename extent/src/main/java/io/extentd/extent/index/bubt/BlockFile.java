package io.extentd.extent.index.bubt;

import io.extentd.ExtentException;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import io.extentd.format.Crc;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Reads the blocks of a finished file, and checks them. It holds no file descriptor. A block in the
 * mapping is checked on first use; one that is read by a system call, every time. Thread-safe.
 */
final class BlockFile implements AutoCloseable {
  /** One buffer cannot span 2 GiB, so a file is mapped in windows. */
  private static final int WINDOW_BITS = 30;

  private static final int WINDOW_BYTES = 1 << WINDOW_BITS;

  private final Path path;
  private final Descriptors descriptors;
  private final long size;
  private final List<DiskFile.Mapping> mappings = new ArrayList<>();
  private final ByteBuffer[] windows;

  // A bit for each block. Threads race on it, and a lost update only costs a second check.
  private final int[] checked;

  private volatile boolean damaged;

  /** Maps a file of a known size, unless it is only to be read by system calls. */
  BlockFile(Path path, DiskFile file, Descriptors descriptors, int blocks, boolean map)
      throws IOException {
    this.path = path;
    this.descriptors = descriptors;
    size = file.size();
    checked = new int[blocks / Integer.SIZE + 1];
    try {
      for (long offset = 0; map && offset < size; offset += WINDOW_BYTES) {
        mappings.add(file.map(offset, (int) Math.min(WINDOW_BYTES, size - offset)));
      }
    } catch (IOException e) {
      mappings.forEach(DiskFile.Mapping::close);
      throw e;
    }
    windows = mappings.stream().map(DiskFile.Mapping::bytes).toArray(ByteBuffer[]::new);
  }

  static void checkPreamble(DiskFile file, Path path, FileKind kind) throws IOException {
    ByteBuffer preamble = Buffers.heap(FileKind.PREAMBLE_BYTES);
    file.read(preamble, 0);
    kind.checkPreamble(preamble.flip(), path);
  }

  static boolean checksumMatches(ByteBuffer bytes, int start, int length) {
    int end = start + length - BlockFormat.CRC_BYTES;
    return bytes.getInt(end) == Crc.of(bytes, start, end - start);
  }

  long size() {
    return size;
  }

  /** Points a view at a block that matches its checksum, or throws. */
  void load(BlockPointer block, boolean mapped, Block view) {
    view.fileOffset = -1;
    if (!holds(block)) {
      throw corrupt("it points to a block at byte " + block.offset() + " that it cannot hold");
    }
    int start = (int) (block.offset() & (WINDOW_BYTES - 1));
    ByteBuffer window = mapped ? windows[(int) (block.offset() >>> WINDOW_BITS)] : null;
    if (window != null && block.length() <= window.limit() - Block.SLACK_BYTES - start) {
      view.bytes = window;
      view.start = start;
      int word = block.ordinal() / Integer.SIZE;
      int bit = 1 << (block.ordinal() % Integer.SIZE);
      if ((checked[word] & bit) == 0) {
        check(block, view);
        checked[word] |= bit;
      }
    } else {
      read(view.ownBuffer(block.length()), block.offset(), mapped);
      check(block, view);
    }
    view.fileOffset = block.offset();
  }

  /** Asks for the start of a block in the mapping. */
  void prefetch(long offset, Prefetch prefetch) {
    if (offset >= 0 && offset < size) {
      prefetch.add(windows[(int) (offset >>> WINDOW_BITS)], (int) (offset & (WINDOW_BYTES - 1)));
    }
  }

  /** Makes every block be checked again on its next use. */
  void forgetChecks() {
    Arrays.fill(checked, 0);
  }

  boolean damaged() {
    return damaged;
  }

  ExtentException corrupt(String problem) {
    damaged = true;
    return Failures.corrupt(path, problem);
  }

  @Override
  public void close() {
    mappings.forEach(DiskFile.Mapping::close);
    descriptors.forget(this);
  }

  private boolean holds(BlockPointer block) {
    return block.offset() >= 0
        && block.length() >= BlockFormat.CRC_BYTES
        && block.length() <= Math.min(size - block.offset(), Integer.MAX_VALUE - Block.SLACK_BYTES)
        && block.ordinal() >= 0
        && block.ordinal() / Integer.SIZE < checked.length;
  }

  private void check(BlockPointer block, Block view) {
    if (!checksumMatches(view.bytes, view.start, block.length())) {
      throw corrupt("the block at byte " + block.offset() + " does not match its checksum");
    }
  }

  private void read(ByteBuffer target, long offset, boolean mapped) {
    if (!mapped) {
      try {
        descriptors.read(this, path, target, offset);
      } catch (EOFException e) {
        throw corrupt("it ends within the block at byte " + offset);
      } catch (IOException e) {
        throw Failures.of(e);
      }
      return;
    }
    while (target.hasRemaining()) {
      long at = offset + target.position();
      int start = (int) (at & (WINDOW_BYTES - 1));
      int length = Math.min(target.remaining(), WINDOW_BYTES - start);
      target.put(windows[(int) (at >>> WINDOW_BITS)].slice(start, length));
    }
  }
}
