package io.extentd.extent.index.llrb;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * The tree as a writer left it. Its nodes stay as they are for as long as it has a holder. It is
 * made with one, which stands for its being the current version. Thread-safe.
 */
final class Version {
  final long root;
  final long sequence;

  /** How many entries there are, with the tombstones. */
  final long length;

  final long tombstones;

  private final AtomicInteger holders = new AtomicInteger(1);

  Version(long root, long sequence, long length, long tombstones) {
    this.root = root;
    this.sequence = sequence;
    this.length = length;
    this.tombstones = tombstones;
  }

  /** Adds a holder, unless the last one has gone. */
  boolean tryHold() {
    for (int count = holders.get(); count > 0; count = holders.get()) {
      if (holders.compareAndSet(count, count + 1)) {
        return true;
      }
    }
    return false;
  }

  /** Removes a holder, and returns whether it was the last. */
  boolean letGo() {
    return holders.decrementAndGet() == 0;
  }

  /** Takes the current version out of readers' reach, unless one of them holds it. */
  boolean tryClaim() {
    return holders.compareAndSet(1, 0);
  }

  /** Returns a bound on the number of nodes from the root to a leaf. */
  int maxDepth() {
    return 2 * (Long.SIZE - Long.numberOfLeadingZeros(length));
  }
}
