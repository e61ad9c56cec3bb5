package io.extentd.extent.index.bubt;

import java.io.IOException;

/**
 * The filter for one run of keys. A tree has as many as it needs, so that building it takes bounded
 * memory. The padding puts the lines on multiples of their size in the file.
 *
 * <pre>
 * | padding | 32-byte lines | crc32c |
 * </pre>
 *
 * @param lastPrefix the filter prefix of the run's last key
 */
record FilterPart(byte[] lastPrefix, BlockPointer block) {
  static FilterPart write(FileAppender out, byte[] lastPrefix, KeyFilter filter)
      throws IOException {
    int padding = Math.floorMod(-out.size(), KeyFilter.LINE_BYTES);
    out.append(new byte[padding], 0, padding);
    filter.appendTo(out);
    return new FilterPart(lastPrefix, out.endBlock());
  }

  KeyFilter load(BlockFile file) {
    Block view = new Block();
    file.load(block, true, view);
    int size = block.length() - BlockFormat.CRC_BYTES;
    if (size < KeyFilter.LINE_BYTES) {
      throw file.corrupt("the filter at byte " + block.offset() + " is empty");
    }
    return new KeyFilter(
        view.bytes, view.start + size % KeyFilter.LINE_BYTES, size / KeyFilter.LINE_BYTES);
  }
}
