package io.extentd.extent.index;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What an index holds at a key. The arrays are copies that belong to the caller.
 *
 * @param value empty for a tombstone
 * @param cas the sequence number of the mutation that made the entry, from 1 up; 0 for a
 *     transaction's own write, which has none yet
 * @param deleted whether the entry is a tombstone
 */
public record Entry(byte[] key, byte[] value, long cas, boolean deleted) {
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Entry entry
        && cas == entry.cas
        && deleted == entry.deleted
        && Arrays.equals(key, entry.key)
        && Arrays.equals(value, entry.value);
  }

  @Override
  public int hashCode() {
    return Objects.hash(Arrays.hashCode(key), Arrays.hashCode(value), cas, deleted);
  }

  @Override
  public String toString() {
    String content = deleted ? "tombstone" : Keys.describe(value);
    return Keys.describe(key) + " = " + content + " (cas " + cas + ")";
  }
}
