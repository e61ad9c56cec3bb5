package io.extentd.extent.index.llrb;

import static io.extentd.extent.index.llrb.Node.LEFT;
import static io.extentd.extent.index.llrb.Node.RED;
import static io.extentd.extent.index.llrb.Node.RIGHT;
import static io.extentd.extent.index.llrb.Node.isRed;
import static io.extentd.extent.index.llrb.Node.link;
import static io.extentd.extent.index.llrb.Node.setLink;
import static io.extentd.extent.index.llrb.Node.target;

import io.extentd.extent.memory.Arena;

/**
 * The writer's working copy of the tree: Sedgewick's left-leaning red-black tree, in its 2-3 form.
 * Only the writer uses it.
 *
 * <p>A node is <em>frozen</em> if a snapshot may see it, and then so is all below it. It is copied
 * before it is changed. The methods that restructure take a link to a node that is not frozen, and
 * return the link that replaces it.
 */
final class Tree {
  /** Enough for 2^48 nodes, which is more than there are addresses for. */
  static final int MAX_DEPTH = 96;

  private final Arena arena;
  private final Garbage garbage;

  /** The key that {@link #remove} is after. */
  private final SearchKey doomed = new SearchKey();

  // The nodes that the last search passed, and the side by which it left each.
  private final long[] path = new long[MAX_DEPTH];
  private final byte[] sides = new byte[MAX_DEPTH];
  private final long[] copies = new long[MAX_DEPTH];

  private long root;
  private long sequence;
  private long length;
  private long tombstones;
  private long frozenSequence;
  private long copiedNodes;

  /** The node that {@link #detachLowest} took out. */
  private long detached;

  Tree(Arena arena, Garbage garbage) {
    this.arena = arena;
    this.garbage = garbage;
  }

  /** Starts from a version. Whatever was born at or before {@code frozen} must not change. */
  void begin(Version version, long frozen) {
    root = version.root;
    sequence = version.sequence;
    length = version.length;
    tombstones = version.tombstones;
    frozenSequence = frozen;
  }

  Version toVersion() {
    return new Version(root, sequence, length, tombstones);
  }

  long root() {
    return root;
  }

  long sequence() {
    return sequence;
  }

  void advanceTo(long later) {
    sequence = Math.max(sequence, later);
  }

  long copiedNodes() {
    return copiedNodes;
  }

  /**
   * Gives a key a {@link Value}. If the arena is full, it frees the value and changes nothing.
   *
   * @param now the sequence number from here on, which must be above that of every version
   */
  void put(SearchKey key, long value, long now) {
    int depth = 0;
    long node = root;
    while (node != 0) {
      path[depth] = node;
      int order = key.compareTo(node);
      if (order == 0) {
        break;
      }
      int side = order < 0 ? LEFT : RIGHT;
      sides[depth++] = (byte) side;
      node = Node.child(node, side);
    }
    if (node == 0) {
      insert(key, depth, value, now);
    } else {
      replace(depth, value, now);
    }
    tombstones += Value.isTombstone(value) ? 1 : 0;
    sequence = now;
  }

  /** Removes a key, if it is there. It may overdraw the arena, so that a full tree can shrink. */
  void remove(byte[] keyBytes) {
    sequence++;
    doomed.set(keyBytes, keyBytes.length);
    if (doomed.find(root) != 0) {
      long top = thaw(root);
      root = target(removeBelow(isRed(link(top, LEFT)) ? top : top | RED));
      length--;
    }
  }

  /** Frees all that was made since {@link #begin}, which must have frozen the whole tree. */
  void discardChanges() {
    garbage.undoRun();
    discardBelow(root);
  }

  private void insert(SearchKey key, int depth, long value, long now) {
    long leaf = 0;
    try {
      leaf = arena.allocate(Node.size(key.length()));
      thawPath(depth, now);
    } catch (RuntimeException e) {
      arena.free(value);
      if (leaf != 0) {
        arena.free(leaf);
      }
      throw e;
    }
    Node.writeLeaf(leaf, now, key, value);
    long link = leaf | RED;
    setLinkAt(depth, link);
    // Only a red link can upset the node above it, so most inserts stop within two levels.
    for (int level = depth - 1; level >= 0 && isRed(link); level--) {
      link = linkAt(level);
      link = hasTwoRedChildren(target(link)) ? flip(link) : balance(link);
      setLinkAt(level, link);
    }
    root = target(root);
    length++;
  }

  private void replace(int depth, long value, long now) {
    try {
      thawPath(depth + 1, now);
    } catch (RuntimeException e) {
      arena.free(value);
      throw e;
    }
    discardValue(Node.value(path[depth]));
    Node.setValue(path[depth], value);
  }

  /**
   * Replaces the frozen nodes of the path by copies: all of them or, if the arena is full, none.
   */
  private void thawPath(int depth, long now) {
    int firstFrozen = depth;
    try {
      for (; firstFrozen > 0 && isFrozen(path[firstFrozen - 1]); firstFrozen--) {
        copies[firstFrozen - 1] = arena.allocate(Node.size(Node.keyLength(path[firstFrozen - 1])));
      }
    } catch (RuntimeException e) {
      for (int level = firstFrozen; level < depth; level++) {
        arena.free(copies[level]);
      }
      throw e;
    }
    for (int level = firstFrozen; level < depth; level++) {
      supersede(path[level], copies[level], now);
      path[level] = copies[level];
      setLinkAt(level, path[level] | (linkAt(level) & RED));
    }
  }

  private long linkAt(int level) {
    return level == 0 ? root : link(path[level - 1], sides[level - 1]);
  }

  private void setLinkAt(int level, long link) {
    if (level == 0) {
      root = link;
    } else {
      setLink(path[level - 1], sides[level - 1], link);
    }
  }

  /** Removes the key, which is at or below the link. The link or its left child is red. */
  private long removeBelow(long top) {
    long link = top;
    if (doomed.compareTo(target(link)) < 0) {
      link = lendRed(link, LEFT);
      setLink(target(link), LEFT, removeBelow(thaw(link(target(link), LEFT))));
      return balance(link);
    }
    if (isRed(link(target(link), LEFT))) {
      link = rotate(link, RIGHT);
    }
    if (link(target(link), RIGHT) == 0) {
      discardEntry(target(link));
      return 0;
    }
    link = lendRed(link, RIGHT);
    long node = target(link);
    long right = thaw(link(node, RIGHT));
    if (doomed.compareTo(node) != 0) {
      setLink(node, RIGHT, removeBelow(right));
      return balance(link);
    }
    // A key is part of its node, so the successor's node takes this one's place.
    right = detachLowest(right);
    setLink(detached, LEFT, link(node, LEFT));
    setLink(detached, RIGHT, right);
    discardEntry(node);
    return balance(detached | (link & RED));
  }

  private long detachLowest(long top) {
    if (link(target(top), LEFT) == 0) {
      detached = target(top);
      return 0;
    }
    long link = lendRed(top, LEFT);
    setLink(target(link), LEFT, detachLowest(thaw(link(target(link), LEFT))));
    return balance(link);
  }

  /** Makes sure that the child on a side, or its left child, is red, so that it can lose a key. */
  private long lendRed(long top, int side) {
    long node = target(top);
    long child = link(node, side);
    if (isRed(child) || isRed(link(target(child), LEFT))) {
      return top;
    }
    long link = flip(top);
    if (!isRed(link(Node.child(node, Node.opposite(side)), LEFT))) {
      return link;
    }
    if (side == LEFT) {
      setLink(node, RIGHT, rotate(thaw(link(node, RIGHT)), RIGHT));
    }
    return flip(rotate(link, side));
  }

  private long balance(long top) {
    long link = top;
    if (isRed(link(target(link), RIGHT)) && !isRed(link(target(link), LEFT))) {
      link = rotate(link, LEFT);
    }
    long left = link(target(link), LEFT);
    if (isRed(left) && isRed(link(target(left), LEFT))) {
      link = rotate(link, RIGHT);
    }
    return hasTwoRedChildren(target(link)) ? flip(link) : link;
  }

  /** Moves a node down to one side, below its red child from the other. */
  private long rotate(long link, int side) {
    long node = target(link);
    int other = Node.opposite(side);
    long risen = target(thaw(link(node, other)));
    setLink(node, other, link(risen, side));
    setLink(risen, side, node | RED);
    return risen | (link & RED);
  }

  private static long flip(long link) {
    long node = target(link);
    setLink(node, LEFT, link(node, LEFT) ^ RED);
    setLink(node, RIGHT, link(node, RIGHT) ^ RED);
    return link ^ RED;
  }

  private static boolean hasTwoRedChildren(long node) {
    return isRed(link(node, LEFT) & link(node, RIGHT));
  }

  /**
   * Returns a link to a node that may be changed: the same one, or a copy for the caller to set.
   */
  private long thaw(long link) {
    long node = target(link);
    if (!isFrozen(node)) {
      return link;
    }
    long copy = arena.overdraw(Node.size(Node.keyLength(node)));
    supersede(node, copy, sequence);
    return copy | (link & RED);
  }

  private void supersede(long frozen, long copy, long now) {
    Node.writeCopy(copy, now, frozen);
    garbage.retire(frozen);
    copiedNodes++;
  }

  private boolean isFrozen(long chunk) {
    return Node.born(chunk) <= frozenSequence;
  }

  private void discardEntry(long thawed) {
    discardValue(Node.value(thawed));
    arena.free(thawed);
  }

  private void discardValue(long value) {
    tombstones -= Value.isTombstone(value) ? 1 : 0;
    if (isFrozen(value)) {
      garbage.retire(value);
    } else {
      arena.free(value);
    }
  }

  private void discardBelow(long node) {
    if (node != 0 && !isFrozen(node)) {
      discardBelow(Node.child(node, LEFT));
      discardBelow(Node.child(node, RIGHT));
      if (!isFrozen(Node.value(node))) {
        arena.free(Node.value(node));
      }
      arena.free(node);
    }
  }
}
