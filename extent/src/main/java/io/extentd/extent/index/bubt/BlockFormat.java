package io.extentd.extent.index.bubt;

/**
 * A leaf or inner block. Numbers are little-endian. Keys stand apart from values, so that a search
 * touches few cache lines.
 *
 * <pre>
 * block    0               4            8
 *          | restart count | keys' size | restarts | keys | values | crc32c |
 *
 * restart  0                 4                  8
 *          | offset in keys  | offset in values |
 *
 * key      | shared | suffix size | value size * 4 + flags | sequence | log position? | suffix |
 * </pre>
 *
 * <p>A key's numbers are varints. It repeats the first {@code shared} bytes of the key before it,
 * except at a restart, which is where a search may begin. An inner block's keys are the last keys
 * of its children, and its values are {@link BlockPointer}s. In place of a sequence number it has
 * the offset at which the leaves under a child end, or 0 if the child is a leaf.
 */
final class BlockFormat {
  static final int RESTART_COUNT_OFFSET = 0;
  static final int KEYS_SIZE_OFFSET = 4;
  static final int RESTARTS_OFFSET = 8;
  static final int RESTART_BYTES = 8;
  static final int RESTART_VALUE_OFFSET = 4;
  static final int RESTART_INTERVAL = 8;
  static final int CRC_BYTES = Integer.BYTES;

  static final int FLAG_BITS = 2;
  static final int DELETED = 1;
  static final int IN_VALUE_LOG = 2;

  private BlockFormat() {}
}
