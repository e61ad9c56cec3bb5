package io.extentd.extent.index.bubt;

import io.extentd.ExtentException;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * What a reader needs to know of a tree. It is written last and records the size of the file, so a
 * file that ends in a valid footer was written to its end.
 *
 * <pre>
 * file     | preamble | leaves, inner blocks and filters, as they fill | footer | tail |
 *
 * footer   0         8            16         24     40       44       48
 *          | entries | tombstones | sequence | root | height | blocks |
 *          48               56                 60              64             68
 *          | value log size | value block size | filter prefix | filter count |
 *          | first key | last key | application data | (last prefix, pointer)... | crc32c |
 *
 * tail     0           8             12       16
 *          | file size | footer size | crc32c |
 * </pre>
 *
 * <p>Keys, prefixes and the application data each follow their length, of four bytes.
 *
 * @param sequence the highest of any entry
 * @param height 1 if the root is a leaf, and 0 if there are no entries
 * @param valueLogBytes 0 if there is no value log
 */
record Footer(
    long entries,
    long tombstones,
    long sequence,
    BlockPointer root,
    int height,
    int blocks,
    long valueLogBytes,
    int valueBlockBytes,
    int filterPrefix,
    byte[] firstKey,
    byte[] lastKey,
    byte[] applicationData,
    List<FilterPart> filters) {
  private static final int FIXED_BYTES = 68;
  private static final int TAIL_BYTES = 16;
  private static final int FOOTER_SIZE_OFFSET = 8;

  /** Each level has at most about half as many blocks as the one below. */
  private static final int MAX_HEIGHT = 40;

  void write(FileAppender out) throws IOException {
    int size = FIXED_BYTES + sizeOf(firstKey) + sizeOf(lastKey) + sizeOf(applicationData);
    for (FilterPart part : filters) {
      size += sizeOf(part.lastPrefix()) + BlockPointer.BYTES;
    }
    ByteBuffer footer = Buffers.heap(size).putLong(entries).putLong(tombstones).putLong(sequence);
    root.write(footer);
    footer.putInt(height).putInt(blocks).putLong(valueLogBytes).putInt(valueBlockBytes);
    footer.putInt(filterPrefix).putInt(filters.size());
    put(footer, firstKey);
    put(footer, lastKey);
    put(footer, applicationData);
    for (FilterPart part : filters) {
      put(footer, part.lastPrefix());
      part.block().write(footer);
    }
    int footerBytes = out.writeBlock(footer).length();
    out.writeBlock(Buffers.heap(TAIL_BYTES).putLong(out.size() + TAIL_BYTES).putInt(footerBytes));
  }

  static Footer read(DiskFile file, Path path) throws IOException {
    BlockFile.checkPreamble(file, path, FileKind.BUBT);
    long size = file.size();
    ByteBuffer tail = readBlock(file, path, size - TAIL_BYTES, TAIL_BYTES);
    if (tail.getLong(0) != size) {
      throw incomplete(path);
    }
    int footerBytes = tail.getInt(FOOTER_SIZE_OFFSET);
    ByteBuffer footer = readBlock(file, path, size - TAIL_BYTES - footerBytes, footerBytes);
    return Decoding.of(path, () -> decode(footer).checked(size));
  }

  /** Checks the numbers that a reader allocates or divides by. */
  private Footer checked(long fileBytes) {
    Decoding.require(height >= 0 && height <= MAX_HEIGHT, "the height is out of range");
    Decoding.require(blocks >= 0 && blocks < fileBytes, "the block count is out of range");
    Decoding.require(filterPrefix >= 0, "the filter prefix is negative");
    Decoding.require(
        valueLogBytes == 0 || (valueLogBytes > 0 && valueBlockBytes >= BubtOptions.MIN_BLOCK_BYTES),
        "the value log's sizes are out of range");
    return this;
  }

  private static Footer decode(ByteBuffer in) {
    long entries = in.getLong();
    long tombstones = in.getLong();
    long sequence = in.getLong();
    BlockPointer root = BlockPointer.read(in);
    int height = in.getInt();
    int blocks = in.getInt();
    long valueLogBytes = in.getLong();
    int valueBlockBytes = in.getInt();
    int filterPrefix = in.getInt();
    int filterCount = in.getInt();
    byte[] firstKey = get(in);
    byte[] lastKey = get(in);
    byte[] applicationData = get(in);
    List<FilterPart> filters = new ArrayList<>();
    for (int i = 0; i < filterCount; i++) {
      filters.add(new FilterPart(get(in), BlockPointer.read(in)));
    }
    return new Footer(
        entries,
        tombstones,
        sequence,
        root,
        height,
        blocks,
        valueLogBytes,
        valueBlockBytes,
        filterPrefix,
        firstKey,
        lastKey,
        applicationData,
        filters);
  }

  private static ByteBuffer readBlock(DiskFile file, Path path, long offset, int length)
      throws IOException {
    if (offset < FileKind.PREAMBLE_BYTES || length < BlockFormat.CRC_BYTES) {
      throw incomplete(path);
    }
    ByteBuffer block = Buffers.heap(length);
    file.readFully(block, offset);
    if (!BlockFile.checksumMatches(block, 0, length)) {
      throw incomplete(path);
    }
    return block.flip();
  }

  private static ExtentException incomplete(Path path) {
    return Failures.corrupt(path, "it does not end with a valid footer");
  }

  private static int sizeOf(byte[] bytes) {
    return Integer.BYTES + bytes.length;
  }

  private static void put(ByteBuffer target, byte[] bytes) {
    target.putInt(bytes.length).put(bytes);
  }

  private static byte[] get(ByteBuffer source) {
    return Decoding.bytes(source, source.getInt());
  }
}
