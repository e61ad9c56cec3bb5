package io.extentd.extent.index.bubt;

/**
 * A leaf or inner block. Numbers are little-endian. Keys stand apart from values, so that a search
 * touches few cache lines.
 *
 * <pre>
 * block    0               4            8             12
 *          | restart count | keys' size | common size | restarts | keys | values | crc32c |
 *
 * restart  0      4                8                  12
 *          | head | offset in keys | offset in values |
 *
 * key      | shared | suffix size | value size * 4 + flags | sequence | log position? | suffix |
 * </pre>
 *
 * <p>A key's numbers are varints. It repeats the first {@code shared} bytes of the key before it,
 * except at a restart, which is where a search may begin. An inner block's keys are the last keys
 * of its children, and its values are {@link BlockPointer}s. In place of a sequence number it has
 * the offset at which the leaves under a child end, or 0 if the child is a leaf.
 *
 * <p>All keys of a block start with the same {@code common size} bytes. A restart's head is the
 * four that follow in its key, as a number, so a search seldom reads a key to choose among the
 * restarts.
 */
final class BlockFormat {
  static final int RESTART_COUNT_OFFSET = 0;
  static final int KEYS_SIZE_OFFSET = 4;
  static final int COMMON_SIZE_OFFSET = 8;
  static final int RESTARTS_OFFSET = 12;
  static final int RESTART_BYTES = 12;
  static final int RESTART_KEY_OFFSET = 4;
  static final int RESTART_VALUE_OFFSET = 8;
  static final int RESTART_INTERVAL = 8;
  static final int CRC_BYTES = Integer.BYTES;

  static final int FLAG_BITS = 2;
  static final int DELETED = 1;
  static final int IN_VALUE_LOG = 2;

  private BlockFormat() {}

  /**
   * Returns the first four bytes of a range, padded with zeros. Unsigned, heads sort as ranges do.
   */
  static int head(byte[] key, int from, int to) {
    int head = 0;
    for (int at = from; at < from + Integer.BYTES; at++) {
      head = head << Byte.SIZE | (at < to ? key[at] & 0xFF : 0);
    }
    return head;
  }
}
