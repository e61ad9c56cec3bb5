package io.extentd.extent.index.bogn;

import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.bubt.KeyFilter;

/** Entries in key order that a {@link MergingScanner} can draw on: a level in memory or on disk. */
interface Run {
  EntryScanner scanner();

  /**
   * Returns false only if no key has a filter prefix.
   *
   * @param hash what {@link KeyFilter#hash} gives for the prefix
   */
  boolean mightContain(byte[] prefix, int length, long hash);
}
