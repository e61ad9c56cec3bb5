package io.extentd.extent.index.llrb;

import static io.extentd.extent.index.llrb.Node.LEFT;
import static io.extentd.extent.index.llrb.Node.RIGHT;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.EntryScanner;
import java.nio.ByteBuffer;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** Walks one version of a tree, which it holds until it closes. Not thread-safe. */
final class TreeScanner implements EntryScanner {
  private static final long[] NO_NODES = {};
  private static final byte[] NO_KEY = {};

  private final Versions versions;
  private final Version version;

  /** The key that was sought, and after the seek the bound, if there is one. */
  private final SearchKey searchKey = new SearchKey();

  private boolean bounded;

  /** The side that the walk goes towards; 0 if it may not go on. */
  private int heading;

  /** The ancestors that are still ahead, nearest last. */
  private long[] ahead = NO_NODES;

  private int aheadCount;
  private long current;
  private byte[] key = NO_KEY;
  private long decodedNode;
  private boolean closed;

  @SuppressWarnings("UnusedVariable") // Without it the compiler would drop the reads.
  private long touched;

  TreeScanner(Versions versions) {
    this.versions = versions;
    this.version = versions.hold();
  }

  Version version() {
    return version;
  }

  /** Moves to a node of the version. The next move must be a seek. */
  boolean moveTo(long node) {
    heading = 0;
    current = node;
    return node != 0;
  }

  @Override
  public boolean seekExact(byte[] sought) {
    checkOpen();
    searchKey.set(sought, sought.length);
    return moveTo(searchKey.find(version.root));
  }

  @Override
  public boolean seekCeiling(byte[] sought, byte @Nullable [] limit) {
    return seek(sought, limit, RIGHT);
  }

  @Override
  public boolean seekFloor(byte[] sought, byte @Nullable [] lowest) {
    return seek(sought, lowest, LEFT);
  }

  @Override
  public boolean next() {
    return step(RIGHT);
  }

  @Override
  public boolean previous() {
    return step(LEFT);
  }

  @Override
  public byte[] key() {
    if (decodedNode != node()) {
      key = SearchKey.decode(current, key);
      decodedNode = current;
    }
    return key;
  }

  @Override
  public int keyLength() {
    return Node.keyLength(node());
  }

  @Override
  public long sequence() {
    return Value.sequence(Node.value(node()));
  }

  @Override
  public boolean deleted() {
    return Value.isTombstone(Node.value(node()));
  }

  @Override
  public int valueLength() {
    return Value.length(Node.value(node()));
  }

  @Override
  public void copyValue(int valueOffset, ByteBuffer target, int targetOffset, int length) {
    Value.copy(Node.value(node()), valueOffset, target, targetOffset, length);
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      moveTo(0);
      versions.letGo(version);
    }
  }

  private boolean seek(byte[] sought, byte @Nullable [] bound, int side) {
    checkOpen();
    if (ahead.length < version.maxDepth()) {
      ahead = new long[version.maxDepth()];
    }
    heading = side;
    aheadCount = 0;
    searchKey.set(sought, sought.length);
    for (long node = version.root; node != 0; ) {
      int order = searchKey.compareTo(node);
      int towardsKey = order < 0 ? LEFT : RIGHT;
      if (order == 0 || towardsKey != side) {
        ahead[aheadCount++] = node;
      }
      node = order == 0 ? 0 : Node.child(node, towardsKey);
    }
    bounded = bound != null;
    if (bound != null) {
      searchKey.set(bound, bound.length);
    }
    return takeNearest();
  }

  private boolean step(int side) {
    if (heading != side) {
      checkOpen();
      throw new IllegalStateException("next() follows seekCeiling, and previous() seekFloor");
    }
    if (current == 0) {
      return false;
    }
    int back = Node.opposite(side);
    for (long node = Node.child(current, side); node != 0; node = Node.child(node, back)) {
      ahead[aheadCount++] = node;
      touch(node, side);
    }
    return takeNearest();
  }

  /** Starts the cache misses that the walk meets on its return to a node, beside the descent's. */
  private void touch(long node, int side) {
    long beyond = Node.child(node, side);
    touched += Value.sequence(Node.value(node)) + Node.link(beyond == 0 ? node : beyond, side);
  }

  private boolean takeNearest() {
    current = aheadCount == 0 ? 0 : ahead[--aheadCount];
    if (current != 0 && bounded && (searchKey.compareTo(current) > 0) != (heading == RIGHT)) {
      current = 0;
    }
    return current != 0;
  }

  private long node() {
    if (current == 0) {
      checkOpen();
      throw new NoSuchElementException("the scanner is on no entry");
    }
    return current;
  }

  private void checkOpen() {
    if (closed) {
      throw new ExtentException(ErrorCode.CLOSED, "the scanner is closed; open another");
    }
  }
}
