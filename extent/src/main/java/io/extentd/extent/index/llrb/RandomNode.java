package io.extentd.extent.index.llrb;

import static io.extentd.extent.index.llrb.Node.LEFT;
import static io.extentd.extent.index.llrb.Node.RIGHT;

import java.util.random.RandomGenerator;

/**
 * Picks a node, each with the same chance, though nodes do not know the sizes of their subtrees.
 *
 * <p>The tree stands for a 2-3 tree, whose leaves are all at one depth. That fits inside the full
 * tree of the same depth in which every node has two keys and three children. So pick a key of the
 * full tree, and try again if the real one has nothing in that place.
 */
final class RandomNode {
  private RandomNode() {}

  /** Returns a node of a tree that is held, or 0 if it is empty. */
  static long pick(long root, RandomGenerator random) {
    long fullSpan = 1;
    for (long node = root; node != 0; node = Node.child(node, RIGHT)) {
      fullSpan *= 3;
    }
    long picked = 0;
    while (root != 0 && picked == 0) {
      picked = nodeAt(root, fullSpan, random.nextLong(fullSpan - 1));
    }
    return picked;
  }

  /** Returns the node at a rank in the full tree, which has {@code span - 1} keys; or 0. */
  private static long nodeAt(long black, long span, long rank) {
    long left = Node.link(black, LEFT);
    long red = Node.isRed(left) ? Node.target(left) : 0;
    long childSpan = span / 3;
    long rest = rank % childSpan;
    boolean isKey = rest == childSpan - 1;
    // The third child and the second key are the ones that a node may lack. Any order will do.
    int third = (int) (rank / childSpan);
    if (third == 0) {
      return isKey ? black : nodeAt(Node.child(black, RIGHT), childSpan, rest);
    } else if (third == 1) {
      return isKey ? red : nodeAt(Node.child(red == 0 ? black : red, LEFT), childSpan, rest);
    }
    return red == 0 ? 0 : nodeAt(Node.child(red, RIGHT), childSpan, rest);
  }
}
