package io.extentd.extent.index.bogn;

import io.extentd.ExtentException;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.bubt.KeyFilter;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The levels of an index at one time, newest first. It keeps their memory and files in being until
 * its last reference is closed. Thread-safe.
 */
final class Version implements AutoCloseable {
  private final List<MemoryLevel> memory;
  private final List<Level> levels;
  private final Run[] runs;
  private final KeyFilter[] memoryFilters;
  private final long flushedSequence;
  private final int filterPrefix;
  private final AtomicInteger references = new AtomicInteger(1);
  private volatile @Nullable DiskFilters diskFilters;

  /** Makes a version with one reference. */
  Version(List<MemoryLevel> memory, List<Level> levels, long flushedSequence, int filterPrefix) {
    this.flushedSequence = flushedSequence;
    this.memory = List.copyOf(memory);
    this.levels = List.copyOf(levels);
    this.filterPrefix = filterPrefix;
    runs = Stream.concat(memory.stream(), levels.stream()).toArray(Run[]::new);
    memoryFilters = memory.stream().map(MemoryLevel::filter).toArray(KeyFilter[]::new);
    memory.forEach(MemoryLevel::retain);
    levels.forEach(level -> level.tables().forEach(Table::retain));
  }

  List<MemoryLevel> memory() {
    return memory;
  }

  List<Level> levels() {
    return levels;
  }

  /** Returns the sequence number up to which mutations are in the disk levels. */
  long flushedSequence() {
    return flushedSequence;
  }

  Stream<Table> tables() {
    return levels.stream().flatMap(level -> level.tables().stream());
  }

  /** Needs no reference. */
  long memoryBytes() {
    long bytes = 0;
    for (int i = 0; i < memory.size(); i++) {
      bytes += memory.get(i).bytes();
    }
    return bytes;
  }

  /** Returns a scanner over all levels, which takes over one of the caller's references. */
  EntryScanner intoScanner() {
    try {
      return new MergingScanner(runs, filterPrefix, this::close);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /** Returns a scanner over all levels, which the caller must close before the version. */
  EntryScanner scanner() {
    return new MergingScanner(runs, filterPrefix, () -> {});
  }

  /** Returns a scanner over some levels, which the caller must close before the version. */
  EntryScanner scanner(List<? extends Run> newestFirst) {
    return new MergingScanner(newestFirst.toArray(Run[]::new), filterPrefix, () -> {});
  }

  /** Returns false only if no level has a key's filter prefix. */
  boolean mightContain(byte[] key, int keyLength) {
    int length = KeyFilter.prefixLength(keyLength, filterPrefix);
    long hash = KeyFilter.hash(key, length);
    return KeyFilter.anyMightContain(memoryFilters, hash)
        || diskFilters().spanOf(key, length).mightContain(key, length, hash);
  }

  /** Returns the indexes of the keys whose filter prefix a level may have. */
  BitSet mightContain(List<byte[]> keys) {
    return new FilterProbe(memoryFilters, diskFilters(), filterPrefix).mightContain(keys);
  }

  private DiskFilters diskFilters() {
    DiskFilters disk = diskFilters;
    if (disk == null) {
      disk = new DiskFilters(levels, filterPrefix);
      diskFilters = disk;
    }
    return disk;
  }

  /** Returns false only if a key is in none of the {@code oldest} levels. */
  boolean oldestMightContain(int oldest, byte[] key, int keyLength) {
    int length = KeyFilter.prefixLength(keyLength, filterPrefix);
    long hash = KeyFilter.hash(key, length);
    try {
      for (int i = runs.length - oldest; i < runs.length; i++) {
        if (runs[i].mightContain(key, length, hash)) {
          return true;
        }
      }
      return false;
    } catch (ExtentException e) {
      return true;
    }
  }

  /** Takes a reference, unless the last has gone. */
  boolean tryRetain() {
    return references.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  @Override
  public void close() {
    if (references.decrementAndGet() == 0) {
      memory.forEach(MemoryLevel::release);
      tables().forEach(Table::release);
    }
  }
}
