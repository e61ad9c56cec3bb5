package io.extentd.extent.index.bubt;

import io.extentd.extent.io.Buffers;
import java.nio.ByteBuffer;

/**
 * A reader's view of one checked block: in a mapping, or in a buffer of its own. At least {@link
 * #SLACK_BYTES} can be read past its end, so that keys can be copied a word at a time, and the five
 * numbers of an entry need one check of bounds. Not thread-safe.
 */
class Block {
  static final int SLACK_BYTES = 5 * Long.BYTES;
  private static final ByteBuffer NONE = Buffers.heap(0);

  ByteBuffer bytes = NONE;
  int start;

  /** Where in the file the block is; negative if there is none. */
  long fileOffset = -1;

  private ByteBuffer own = NONE;

  /** Turns to the buffer of its own, and returns it ready to be filled. */
  final ByteBuffer ownBuffer(int length) {
    if (own.capacity() < length + SLACK_BYTES) {
      own = Buffers.heap(length + SLACK_BYTES);
    }
    bytes = own;
    start = 0;
    return own.slice(0, length);
  }
}
