package io.extentd.extent.index.bubt;

/**
 * What a tree holds. The keys are empty if it has no entries.
 *
 * @param entries tombstones included
 * @param sequence the highest of any entry
 * @param bytes on disk, with the value log
 */
public record BubtSummary(
    long entries, long tombstones, long sequence, long bytes, byte[] firstKey, byte[] lastKey) {}
