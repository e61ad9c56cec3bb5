package io.extentd.extent.index.llrb;

import static io.extentd.extent.index.llrb.Node.LEFT;
import static io.extentd.extent.index.llrb.Node.RIGHT;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Keys;
import io.extentd.extent.memory.ArenaStatistics;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One walk over a version that is held, which checks the tree and measures it. Not thread-safe. */
final class Survey {
  private final String id;
  private final Version version;
  private final long[] entriesByDepth;
  private byte @Nullable [] lastKey;
  private int deepest;
  private long entries;
  private long tombstones;
  private long keyBytes;
  private long valueBytes;

  Survey(String id, Version version) {
    this.id = id;
    this.version = version;
    this.entriesByDepth = new long[version.maxDepth()];
  }

  /**
   * Walks the tree.
   *
   * @throws ExtentException with {@link ErrorCode#CORRUPT} if it breaks a rule
   */
  LlrbStatistics run(int oldVersions, long copiedNodes, ArenaStatistics arena) {
    int blackHeight = visit(version.root, 0);
    if (entries != version.length || tombstones != version.tombstones) {
      throw corrupt(
          "it has %d entries and %d tombstones, but has counted %d and %d"
              .formatted(entries, tombstones, version.length, version.tombstones));
    }
    long chunks = arena.slabs().stream().mapToLong(ArenaStatistics.SlabUse::chunks).sum();
    if (oldVersions == 0 && chunks != 2 * entries) {
      throw corrupt("its " + entries + " entries take " + chunks + " chunks, not two each");
    }
    List<Long> depths = Arrays.stream(entriesByDepth, 0, deepest).boxed().toList();
    return new LlrbStatistics(
        entries,
        tombstones,
        keyBytes,
        valueBytes,
        blackHeight,
        depths,
        oldVersions,
        copiedNodes,
        arena);
  }

  /** Returns the number of black links from this one down to any leaf. */
  private int visit(long link, int depth) {
    long node = Node.target(link);
    if (node == 0) {
      return 0;
    }
    byte[] key = Arrays.copyOf(SearchKey.decode(node, new byte[0]), Node.keyLength(node));
    long left = Node.link(node, LEFT);
    require(depth < entriesByDepth.length, "a path that is too long", key);
    require(!(Node.isRed(link) && Node.isRed(left)), "two red links in a row", key);
    require(!Node.isRed(Node.link(node, RIGHT)), "a red link that leans right", key);
    int leftHeight = visit(left, depth + 1);
    require(lastKey == null || Keys.compare(lastKey, key) < 0, "keys out of order", key);
    count(node, key, depth);
    int rightHeight = visit(Node.link(node, RIGHT), depth + 1);
    require(leftHeight == rightHeight, "unequal black heights", key);
    return leftHeight + (Node.isRed(link) ? 0 : 1);
  }

  private void count(long node, byte[] key, int depth) {
    long value = Node.value(node);
    require(
        Math.max(Node.born(node), Value.sequence(value)) <= version.sequence,
        "a sequence number from the future",
        key);
    lastKey = key;
    entries++;
    entriesByDepth[depth]++;
    deepest = Math.max(deepest, depth + 1);
    tombstones += Value.isTombstone(value) ? 1 : 0;
    keyBytes += key.length;
    valueBytes += Value.length(value);
  }

  private void require(boolean rule, String breach, byte[] key) {
    if (!rule) {
      throw corrupt("it has " + breach + " at key " + Keys.describe(key));
    }
  }

  private ExtentException corrupt(String what) {
    return new ExtentException(ErrorCode.CORRUPT, "index \"" + id + "\" is damaged: " + what);
  }
}
