package io.extentd.extent.index.llrb;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * A key in the form that nodes hold it, ready to be compared with many of them. Not thread-safe.
 *
 * <p>Each 8 bytes are a big-endian word, the last padded with zeros, with the top bit flipped so
 * that signed comparison gives the unsigned order. Where all shared words tie, the shorter key is
 * the lower.
 */
final class SearchKey {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private long[] words = new long[Node.MIN_KEY_WORDS + 1];
  private long first;
  private long second;
  private int length;

  void set(byte[] key, int keyLength) {
    int count = Node.keyWords(keyLength);
    if (count > words.length) {
      words = new long[count];
    }
    for (int i = 0; i < count; i++) {
      words[i] = wordAt(key, i * Long.BYTES, keyLength) ^ Long.MIN_VALUE;
    }
    first = words[0];
    second = words[1];
    length = keyLength;
  }

  int length() {
    return length;
  }

  long word(int index) {
    return words[index];
  }

  /** Returns a number below, at or above 0 as this key is below, at or above a node's. */
  int compareTo(long node) {
    long word = Node.keyWord(node, 0);
    if (first != word) {
      return first < word ? -1 : 1;
    }
    word = Node.keyWord(node, 1);
    if (second != word) {
      return second < word ? -1 : 1;
    }
    return compareRest(node);
  }

  /**
   * Returns the child of a node that a search for this key goes on to. The choice is arithmetic,
   * because a mispredicted branch would cancel the loads of the searches that run alongside.
   */
  long childTowards(long node) {
    long left = Node.link(node, Node.LEFT);
    long right = Node.link(node, Node.RIGHT);
    long mine = first;
    long word = Node.keyWord(node, 0);
    if (mine == word) {
      mine = second;
      word = Node.keyWord(node, 1);
    }
    // Halving the words keeps their difference from overflowing.
    long difference = (mine >> 1) - (word >> 1);
    long ifLess = (difference != 0 ? difference : compareTo(node)) >> (Long.SIZE - 1);
    return Node.target((left & ifLess) | (right & ~ifLess));
  }

  /** Returns the node with this key in a tree, or 0. */
  long find(long root) {
    long node = root;
    while (node != 0) {
      int order = compareTo(node);
      if (order == 0) {
        break;
      }
      node = Node.child(node, order < 0 ? Node.LEFT : Node.RIGHT);
    }
    return node;
  }

  /** Returns an array that starts with a node's key: the given one, if that is long enough. */
  static byte[] decode(long node, byte[] reusable) {
    int count = Node.keyWords(Node.keyLength(node));
    byte[] key = reusable.length >= count * Long.BYTES ? reusable : new byte[count * Long.BYTES];
    for (int i = 0; i < count; i++) {
      WORDS.set(key, i * Long.BYTES, Node.keyWord(node, i) ^ Long.MIN_VALUE);
    }
    return key;
  }

  private int compareRest(long node) {
    int nodeLength = Node.keyLength(node);
    int shared = Node.keyWords(Math.min(length, nodeLength));
    for (int i = Node.MIN_KEY_WORDS; i < shared; i++) {
      long word = Node.keyWord(node, i);
      if (words[i] != word) {
        return words[i] < word ? -1 : 1;
      }
    }
    return length - nodeLength;
  }

  private static long wordAt(byte[] key, int start, int end) {
    if (end - start >= Long.BYTES) {
      return (long) WORDS.get(key, start);
    }
    long word = 0;
    for (int at = start; at < end; at++) {
      word |= (key[at] & 0xffL) << (Long.SIZE - Byte.SIZE * (at - start + 1));
    }
    return word;
  }
}
