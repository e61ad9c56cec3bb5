package io.extentd.extent.index;

import java.util.Optional;

/**
 * The result of one mutation.
 *
 * @param previous the entry that the key had, which may be a tombstone
 * @param cas the sequence number of the mutation
 */
public record Change(Optional<Entry> previous, long cas) {
  /** Returns the value that the key had, unless it was absent or a tombstone. */
  public Optional<byte[]> oldValue() {
    return previous.filter(entry -> !entry.deleted()).map(Entry::value);
  }
}
