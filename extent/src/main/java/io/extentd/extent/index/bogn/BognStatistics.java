package io.extentd.extent.index.bogn;

/**
 * The state of an index, and the work it has done since it was opened.
 *
 * @param diskLevels those that no commit includes yet too
 * @param mergeDebtBytes the size of the levels that the index will merge once it is quiet
 * @param flushedBytes written by flushes
 * @param mergedBytes written by merges and by trimming
 * @param discardedRanges how many are held in memory; those that touch count as one
 */
public record BognStatistics(
    long sequence,
    long memoryBytes,
    long diskBytes,
    int diskLevels,
    long mergeDebtBytes,
    long flushes,
    long flushedBytes,
    long merges,
    long mergedBytes,
    int discardedRanges) {}
