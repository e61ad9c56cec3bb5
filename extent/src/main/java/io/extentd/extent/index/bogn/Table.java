package io.extentd.extent.index.bogn;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.Keys;
import io.extentd.extent.index.bubt.Bubt;
import io.extentd.extent.index.bubt.BubtSummary;
import io.extentd.extent.io.Failures;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One tree of a level. Its file is opened on first use, so opening an index touches none of them,
 * and is closed when the last reference goes. Thread-safe.
 */
final class Table {
  private static final int SAMPLE_KEYS = 64;

  private final Folders folders;
  private final long number;
  private final Path path;
  private final BubtSummary summary;
  private final AtomicInteger references = new AtomicInteger(1);
  private volatile @Nullable Bubt tree;
  private volatile boolean unopenable;
  private volatile boolean obsolete;

  // Used by the merging thread alone.
  private List<byte[]> sample = List.of();

  /** Makes a table with one reference. Use {@link Folders#table}. */
  Table(Folders folders, long number, Path path, BubtSummary summary) {
    this.folders = folders;
    this.number = number;
    this.path = path;
    this.summary = summary;
  }

  long number() {
    return number;
  }

  Path path() {
    return path;
  }

  BubtSummary summary() {
    return summary;
  }

  byte[] firstKey() {
    return summary.firstKey();
  }

  byte[] lastKey() {
    return summary.lastKey();
  }

  boolean overlaps(byte[] first, byte[] last) {
    return Arrays.compareUnsigned(firstKey(), last) <= 0
        && Arrays.compareUnsigned(lastKey(), first) >= 0;
  }

  /** Returns the tree, which stays open while the caller holds a reference to the table. */
  Bubt tree() {
    Bubt open = tree;
    return open != null ? open : open();
  }

  /** Returns whether a read has found damage. */
  boolean damaged() {
    Bubt open = tree;
    return open == null ? unopenable : open.damaged();
  }

  /** Estimates the share of the file that is discarded, at a cost that ignores how many ranges. */
  double discardedShare(DiscardedRanges discarded) {
    if (!discarded.touches(firstKey(), lastKey())) {
      return 0;
    }
    if (sample.isEmpty()) {
      sample = tree().sampleKeys(SAMPLE_KEYS);
    }
    return (double) sample.stream().filter(key -> discarded.covers(key, key)).count() / SAMPLE_KEYS;
  }

  /** Estimates the bytes of the file that hold the keys in [from, end). */
  long bytesBetween(byte[] from, byte[] end) {
    if (!overlaps(from, end)) {
      return 0;
    }
    double below = Keys.compare(from, firstKey()) <= 0 ? 0 : tree().shareBelow(from);
    double upTo = Keys.compare(end, lastKey()) > 0 ? 1 : tree().shareBelow(end);
    return Math.round(Math.max(0, upTo - below) * summary.bytes());
  }

  /** Has the file removed once the last reference goes. */
  void markObsolete() {
    obsolete = true;
  }

  void retain() {
    references.incrementAndGet();
  }

  /** Opens the file if it is still in use, so that its readers no longer need its name. */
  void openIfHeld() {
    if (references.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0) {
      try {
        open();
      } catch (ExtentException e) {
        Logs.FILES.debug("Cannot open {} for the scanners that remain: {}", path, e.getMessage());
      } finally {
        release();
      }
    }
  }

  void release() {
    if (references.decrementAndGet() == 0) {
      folders.forget(this);
      Bubt open = tree;
      if (open != null) {
        open.close();
      }
      if (obsolete) {
        folders.removeLater(path);
      }
    }
  }

  private synchronized Bubt open() {
    Bubt open = tree;
    if (open != null) {
      return open;
    }
    try {
      open = folders.trees().open(path);
    } catch (ExtentException e) {
      unopenable = e.code() != ErrorCode.IO_ERROR;
      throw e.code() == ErrorCode.NOT_FOUND ? Failures.corrupt(path, "it is missing") : e;
    }
    BubtSummary found = open.summary();
    if (found.bytes() != summary.bytes()
        || found.sequence() != summary.sequence()
        || !Arrays.equals(found.firstKey(), summary.firstKey())
        || !Arrays.equals(found.lastKey(), summary.lastKey())) {
      open.close();
      unopenable = true;
      throw Failures.corrupt(path, "it is not the file that the manifest describes");
    }
    tree = open;
    return open;
  }
}
