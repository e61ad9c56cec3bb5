package io.extentd.extent.index.llrb;

import org.agrona.UnsafeApi;

/**
 * The layout of a tree node in native memory. Nothing here checks an address.
 *
 * <pre>
 * 0      8                                 16     24      32
 * | born | value address : 48, key length : 16 | left | right | key words, at least 2 |
 * </pre>
 *
 * <p>A <em>link</em> is a child's address, or 0, with the child's colour in its lowest bit. As the
 * colour is in the parent, rebalancing after an insert neither reads nor copies a node that is off
 * the search path. Key words are described in {@link SearchKey}.
 */
final class Node {
  // The two sides, which are also the offsets of their links.
  static final int LEFT = 16;
  static final int RIGHT = 24;

  static final long RED = 1;
  static final int MIN_KEY_WORDS = 2;

  private static final int VALUE_OFFSET = 8;
  private static final int KEY_OFFSET = 32;

  // Linux gives a process no address above 2^48 unless it asks for one.
  private static final int KEY_LENGTH_BITS = 16;

  private Node() {}

  static int keyWords(int keyLength) {
    return Math.max(MIN_KEY_WORDS, (keyLength + Long.BYTES - 1) / Long.BYTES);
  }

  static int size(int keyLength) {
    return KEY_OFFSET + keyWords(keyLength) * Long.BYTES;
  }

  static void writeLeaf(long node, long born, SearchKey key, long value) {
    UnsafeApi.putLong(node, born);
    UnsafeApi.putLong(node + VALUE_OFFSET, (value << KEY_LENGTH_BITS) | key.length());
    setLink(node, LEFT, 0);
    setLink(node, RIGHT, 0);
    for (int i = keyWords(key.length()) - 1; i >= 0; i--) {
      UnsafeApi.putLong(node + KEY_OFFSET + (long) i * Long.BYTES, key.word(i));
    }
  }

  static void writeCopy(long node, long born, long original) {
    UnsafeApi.putLong(node, born);
    for (int at = size(keyLength(original)) - Long.BYTES; at > 0; at -= Long.BYTES) {
      UnsafeApi.putLong(node + at, UnsafeApi.getLong(original + at));
    }
  }

  /** Returns when a node was born. It works for a {@link Value} too, which starts the same way. */
  static long born(long chunk) {
    return UnsafeApi.getLong(chunk);
  }

  static long value(long node) {
    return UnsafeApi.getLong(node + VALUE_OFFSET) >>> KEY_LENGTH_BITS;
  }

  static void setValue(long node, long value) {
    UnsafeApi.putLong(node + VALUE_OFFSET, (value << KEY_LENGTH_BITS) | keyLength(node));
  }

  static int keyLength(long node) {
    return (int) UnsafeApi.getLong(node + VALUE_OFFSET) & ((1 << KEY_LENGTH_BITS) - 1);
  }

  static long keyWord(long node, int index) {
    return UnsafeApi.getLong(node + KEY_OFFSET + (long) index * Long.BYTES);
  }

  static long link(long node, int side) {
    return UnsafeApi.getLong(node + side);
  }

  static void setLink(long node, int side, long link) {
    UnsafeApi.putLong(node + side, link);
  }

  static long child(long node, int side) {
    return target(link(node, side));
  }

  static long target(long link) {
    return link & ~RED;
  }

  static boolean isRed(long link) {
    return (link & RED) != 0;
  }

  static int opposite(int side) {
    return side ^ LEFT ^ RIGHT;
  }
}
