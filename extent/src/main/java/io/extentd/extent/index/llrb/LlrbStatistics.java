package io.extentd.extent.index.llrb;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.memory.ArenaStatistics;
import java.util.List;

/**
 * The shape and size of a tree, at one instant. The root is at depth 1.
 *
 * @param entries how many there are, with the tombstones
 * @param blackHeight how many black nodes each path from the root to a leaf has
 * @param entriesByDepth how many entries are at depth 1, at depth 2, and so on
 * @param oldVersions how many earlier states of the tree are kept for open snapshots
 * @param copiedNodes how many nodes writers have copied rather than changed, ever
 */
public record LlrbStatistics(
    long entries,
    long tombstones,
    long keyBytes,
    long valueBytes,
    int blackHeight,
    List<Long> entriesByDepth,
    int oldVersions,
    long copiedNodes,
    ArenaStatistics arena) {
  public LlrbStatistics {
    entriesByDepth = List.copyOf(entriesByDepth);
  }

  public int maxDepth() {
    return entriesByDepth.size();
  }

  /** Returns the least depth within which some percentage of the entries, from 0 to 100, lie. */
  public int depthPercentile(double percent) {
    if (!(percent >= 0 && percent <= 100)) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT, "a percentile is from 0 to 100, not " + percent);
    }
    int depth = 0;
    for (long within = 0; depth < maxDepth() && within * 100.0 < percent * entries; depth++) {
      within += entriesByDepth.get(depth);
    }
    return depth;
  }
}
