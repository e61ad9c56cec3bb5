package io.extentd.extent.index.bubt;

import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.DiskFile;
import io.extentd.extent.io.JvmFlags;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The open files of a tree, which are unmapped when the last reference goes. Thread-safe. */
final class Tree {
  private static final Logger LOG = LoggerFactory.getLogger(Tree.class);

  final Footer footer;
  final BlockFile file;
  final @Nullable ValueLog valueLog;
  final boolean mapLeaves;

  private final AtomicInteger references = new AtomicInteger(1);
  private final FilterPart[] filterParts;

  // Filled on first use. A filter's fields are final, so threads may race to do that.
  private final @Nullable KeyFilter[] filters;

  private volatile Runnable afterClosing = () -> {};

  private Tree(Footer footer, BlockFile file, @Nullable ValueLog valueLog, boolean mapLeaves) {
    this.footer = footer;
    this.file = file;
    this.valueLog = valueLog;
    this.mapLeaves = mapLeaves;
    filterParts = footer.filters().toArray(FilterPart[]::new);
    filters = new KeyFilter[filterParts.length];
  }

  static Tree open(Disk disk, Path path, Descriptors descriptors, boolean mapLeaves)
      throws IOException {
    JvmFlags.require();
    ValueLog valueLog = null;
    try (DiskFile in = disk.open(path, Disk.Mode.READ)) {
      Footer footer = Footer.read(in, path);
      if (footer.valueLogBytes() > 0) {
        valueLog = ValueLog.open(disk, BubtFiles.valueLogOf(path), descriptors, footer, mapLeaves);
      }
      BlockFile file = new BlockFile(path, in, descriptors, footer.blocks(), true);
      return new Tree(footer, file, valueLog, mapLeaves);
    } catch (IOException e) {
      if (valueLog != null) {
        valueLog.close();
      }
      throw e;
    }
  }

  /** Takes a reference, unless the files are closed. */
  boolean tryRetain() {
    return references.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  void release() {
    if (references.decrementAndGet() == 0) {
      file.close();
      if (valueLog != null) {
        valueLog.close();
      }
      afterClosing.run();
    }
  }

  /** Sets what the last {@link #release} does once the files are closed. */
  void afterClosing(Runnable action) {
    afterClosing = action;
  }

  /** Returns false only if no key has this filter prefix, of which the hash is given. */
  boolean mightContain(byte[] prefix, int length, long hash) {
    int low = 0;
    int high = filterParts.length - 1;
    if (high < 0) {
      return false;
    }
    while (low < high) {
      int middle = (low + high) >>> 1;
      byte[] last = filterParts[middle].lastPrefix();
      if (Arrays.compareUnsigned(last, 0, last.length, prefix, 0, length) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return filter(low).mightContain(hash);
  }

  Optional<KeyFilter> wholeFilter() {
    return filters.length == 1 ? Optional.of(filter(0)) : Optional.empty();
  }

  private KeyFilter filter(int part) {
    KeyFilter filter = filters[part];
    if (filter == null) {
      try {
        filter = filterParts[part].load(file);
      } catch (DamageException e) {
        LOG.warn("Reading {} without its filter: {}", e.file(), e.problem());
        filter = KeyFilter.passingAll();
      }
      filters[part] = filter;
    }
    return filter;
  }

  boolean mightContain(byte[] key, int keyLength) {
    int length = KeyFilter.prefixLength(keyLength, footer.filterPrefix());
    return mightContain(key, length, KeyFilter.hash(key, length));
  }

  /** Makes every block be checked again on its next use. */
  void forgetChecks() {
    file.forgetChecks();
    Arrays.fill(filters, null);
    if (valueLog != null) {
      valueLog.forgetChecks();
    }
  }

  BlockCursor newCursor() {
    return new BlockCursor(file, footer.valueLogBytes());
  }
}
