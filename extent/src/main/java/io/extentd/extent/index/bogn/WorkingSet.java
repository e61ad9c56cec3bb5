package io.extentd.extent.index.bogn;

import io.extentd.extent.index.Entry;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Range;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The entries of the disk levels that were read most recently, within a budget. It stands behind
 * the memory levels, so writes need not touch it; flushes do. Thread-safe.
 */
final class WorkingSet {
  /** Roughly what the heap spends on an entry, beyond its bytes. */
  private static final int OVERHEAD_BYTES = 160;

  private final long budgetBytes;
  private final Map<ByteBuffer, Entry> entries = new LinkedHashMap<>(16, 0.75f, true);
  private long bytes;

  /** The entries are the newest on disk once the flush up to this sequence number is there. */
  private long flushedSequence;

  WorkingSet(long budgetBytes, long flushedSequence) {
    this.budgetBytes = budgetBytes;
    this.flushedSequence = flushedSequence;
  }

  Optional<Entry> get(Version version, byte[] key) {
    try (EntryScanner memory = version.scanner(version.memory())) {
      if (memory.seekExact(key)) {
        return Optional.of(memory.entry());
      }
    }
    Entry kept = find(key);
    if (kept != null && kept.cas() <= version.flushedSequence()) {
      return Optional.of(new Entry(key.clone(), kept.value().clone(), kept.cas(), false));
    }
    try (EntryScanner disk = version.scanner(version.levels())) {
      if (!disk.seekExact(key)) {
        return Optional.empty();
      }
      Entry entry = disk.entry();
      if (!entry.deleted()) {
        keep(new Entry(key.clone(), entry.value().clone(), entry.cas(), false), version);
      }
      return Optional.of(entry);
    }
  }

  /** Takes in the entries of a flush, before readers can see its level. */
  void refresh(EntryScanner flushed, long sequence) {
    synchronized (this) {
      flushedSequence = sequence;
    }
    for (boolean more = Range.ALL.seekFirst(flushed); more; more = flushed.next()) {
      replace(flushed);
    }
  }

  synchronized long bytes() {
    return bytes;
  }

  private synchronized @Nullable Entry find(byte[] key) {
    return entries.get(ByteBuffer.wrap(key));
  }

  private synchronized void keep(Entry entry, Version readFrom) {
    if (readFrom.flushedSequence() == flushedSequence) {
      put(entry);
    }
  }

  private synchronized void replace(EntryScanner flushed) {
    Entry old = entries.remove(ByteBuffer.wrap(flushed.key(), 0, flushed.keyLength()));
    if (old != null) {
      bytes -= sizeOf(old);
      if (!flushed.deleted()) {
        put(flushed.entry());
      }
    }
  }

  private void put(Entry entry) {
    if (sizeOf(entry) > budgetBytes) {
      return;
    }
    Entry old = entries.put(ByteBuffer.wrap(entry.key()), entry);
    bytes += sizeOf(entry) - (old == null ? 0 : sizeOf(old));
    Iterator<Entry> leastRecentFirst = entries.values().iterator();
    while (bytes > budgetBytes) {
      bytes -= sizeOf(leastRecentFirst.next());
      leastRecentFirst.remove();
    }
  }

  private static long sizeOf(Entry entry) {
    return (long) OVERHEAD_BYTES + entry.key().length + entry.value().length;
  }
}
