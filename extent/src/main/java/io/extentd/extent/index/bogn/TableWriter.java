package io.extentd.extent.index.bogn;

import io.extentd.ExtentException;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.bubt.BubtBuilder;
import io.extentd.extent.io.DiskFullException;
import io.extentd.extent.io.Failures;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Writes the tables of one flush or merge, leaving out discarded keys. Closing it removes them,
 * unless they were installed. Not thread-safe.
 */
final class TableWriter implements AutoCloseable {
  /** Says whether the scanner's current entry, a tombstone, may still hide something. */
  interface TombstoneRule {
    TombstoneRule KEEP_ALL = tombstone -> true;

    boolean keeps(EntryScanner tombstone);
  }

  /** The most by which tables are made smaller than their level, and than the file size. */
  private static final int SLICES = 8;

  private static final long SPACE_CHECK_BYTES = 1 << 20;

  private final Parts parts;
  private final long tableBytes;
  private final BooleanSupplier abandoned;
  private final List<Table> tables = new ArrayList<>();
  private DiscardedRanges.@Nullable Range nextDiscarded;
  private long reserveBytes;
  private boolean installed;

  /** Takes about how large the level will be. */
  TableWriter(Parts parts, long levelBytes, BooleanSupplier abandoned) {
    this.parts = parts;
    this.abandoned = abandoned;
    long fileBytes = parts.options().fileBytes();
    // An advancing range frees a sliced level file by file, where one file needs many rewrites.
    long sliceBytes = Math.min(fileBytes, Math.max(fileBytes, levelBytes) / SLICES);
    tableBytes = parts.discarded().advancing() ? sliceBytes : fileBytes;
  }

  /** Has it give up with {@code DISK_FULL} once the free space is below a reserve. */
  void leaveFree(long reserveBytes) {
    this.reserveBytes = reserveBytes;
  }

  /** Returns the size at which a table is cut. */
  long tableBytes() {
    return tableBytes;
  }

  /** Returns the tables so far, in the order written. */
  List<Table> tables() {
    return tables;
  }

  long bytes() {
    return tables.stream().mapToLong(table -> table.summary().bytes()).sum();
  }

  /**
   * Writes at most one table, of the entries from a key up to a limit.
   *
   * @return the key to go on from, or null at the limit
   */
  byte @Nullable [] writeTable(
      EntryScanner source, byte[] from, byte @Nullable [] limit, TombstoneRule rule) {
    nextDiscarded = parts.discarded().firstEndingAbove(from);
    if (!skipUnwanted(source, source.seekCeiling(from, limit), limit, rule)) {
      return null;
    }
    try {
      parts.storage().prepare();
    } catch (IOException e) {
      throw Failures.of(e);
    }
    Folders folders = parts.storage().folders();
    long number = folders.nextNumber();
    Path path = folders.newTablePath(number);
    try (BubtBuilder builder = folders.trees().create(path)) {
      boolean more;
      long nextCheckBytes = 0;
      do {
        // Others fill the disk too, so the room that a merge was planned with may be gone.
        if (reserveBytes > 0 && builder.bytes() >= nextCheckBytes) {
          nextCheckBytes = builder.bytes() + SPACE_CHECK_BYTES;
          if (folders.spareBytes(reserveBytes) < 0) {
            throw Failures.of(new DiskFullException(path));
          }
        }
        builder.add(source);
        more = skipUnwanted(source, source.next(), limit, rule);
      } while (more && builder.bytes() < tableBytes);
      tables.add(folders.table(number, path, builder.finish(new byte[0])));
      return more ? Arrays.copyOf(source.key(), source.keyLength()) : null;
    }
  }

  /** Runs what makes the tables part of the index. */
  void install(Runnable installation) {
    try {
      installation.run();
      installed = true;
    } catch (ExtentException e) {
      // The new manifest may be the one that survives, so its tables must stay.
      installed = e.getCause() instanceof SyncFailedException;
      throw e;
    }
  }

  @Override
  public void close() {
    if (!installed) {
      tables.forEach(Table::markObsolete);
    }
    tables.forEach(Table::release);
    tables.clear();
  }

  /** Moves on to an entry that is to be written, and returns whether there is one. */
  private boolean skipUnwanted(
      EntryScanner source, boolean atEntry, byte @Nullable [] limit, TombstoneRule rule) {
    boolean more = atEntry;
    while (more) {
      if (abandoned.getAsBoolean()) {
        throw Bogn.closedError();
      }
      DiscardedRanges.Range range = nextDiscarded;
      if (range != null && compare(source, range.to()) >= 0) {
        byte[] key = Arrays.copyOf(source.key(), source.keyLength());
        nextDiscarded = parts.discarded().firstEndingAbove(key);
      } else if (range != null && compare(source, range.from()) >= 0) {
        more = source.seekCeiling(range.to(), limit);
      } else if (source.deleted() && !rule.keeps(source)) {
        more = source.next();
      } else {
        return true;
      }
    }
    return false;
  }

  private static int compare(EntryScanner entry, byte[] key) {
    return Arrays.compareUnsigned(entry.key(), 0, entry.keyLength(), key, 0, key.length);
  }
}
