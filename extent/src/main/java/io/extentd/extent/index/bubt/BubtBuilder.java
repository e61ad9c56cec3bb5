package io.extentd.extent.index.bubt;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.Keys;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.FileKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes a tree from entries in ascending order. It holds a leaf and bounded parts of the inner
 * blocks and the filter, and allocates nothing per entry. Closing it before {@link #finish} removes
 * what it wrote. Not thread-safe.
 */
public final class BubtBuilder implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BubtBuilder.class);

  private final Disk disk;
  private final Path path;
  private final BubtOptions options;
  private final FileAppender out;
  private final FilterWriter filter;
  private final BlockWriter leaf;

  private final InnerWriter inner;
  private ValueLog.@Nullable Writer valueLog;
  private byte[] firstKey = new byte[0];
  private long entries;
  private long tombstones;
  private long sequence;
  private boolean writable = true;
  private boolean closed;

  BubtBuilder(Disk disk, Path path, BubtOptions options) throws IOException {
    this.disk = disk;
    this.path = path;
    this.options = options;
    leaf = new BlockWriter(options.leafBlockBytes());
    out = new FileAppender(disk, path, FileKind.BUBT);
    inner = new InnerWriter(out, options.innerBlockBytes());
    filter = new FilterWriter(out, options.filterPrefix());
  }

  /**
   * Adds the scanner's current entry.
   *
   * @throws ExtentException {@code KEY_ORDER} unless its key is above the one before, or {@code
   *     TOO_LARGE}; after any other failure the builder can only be closed
   */
  public void add(EntryScanner entry) {
    requireWritable();
    byte[] key = entry.key();
    int keyLength = entry.keyLength();
    Keys.checkLength(keyLength);
    if (entries == 0) {
      firstKey = Arrays.copyOf(key, keyLength);
    } else if (Arrays.compareUnsigned(key, 0, keyLength, leaf.lastKey(), 0, leaf.lastKeyLength())
        <= 0) {
      throw new ExtentException(
          ErrorCode.KEY_ORDER,
          "key %s is not above the one before it; add entries to %s in ascending order"
              .formatted(HexFormat.of().formatHex(key, 0, keyLength), path));
    }
    writable = false;
    try {
      addToLeaf(entry);
      filter.add(key, keyLength);
    } catch (IOException e) {
      throw Failures.of(e);
    }
    writable = true;
    entries++;
    tombstones += entry.deleted() ? 1 : 0;
    sequence = Math.max(sequence, entry.sequence());
  }

  /** Returns about how large the files are so far. */
  public long bytes() {
    return out.size() + leaf.size() + valueLogBytes();
  }

  /**
   * Completes the tree and syncs its files. Their names survive a power cut only once the caller
   * has synced the directory.
   */
  public BubtSummary finish(byte[] applicationData) {
    requireWritable();
    writable = false;
    try {
      byte[] lastKey = Arrays.copyOf(leaf.lastKey(), leaf.lastKeyLength());
      BlockPointer root = entries == 0 ? new BlockPointer(0, 0, 0) : inner.finish(leaf);
      List<FilterPart> filters = filter.finish(lastKey);
      if (valueLog != null) {
        valueLog.finish();
      }
      new Footer(
              entries,
              tombstones,
              sequence,
              root,
              entries == 0 ? 0 : inner.height() + 1,
              out.blocks(),
              valueLogBytes(),
              options.valueBlockBytes(),
              options.filterPrefix(),
              firstKey,
              lastKey,
              applicationData,
              filters)
          .write(out);
      out.sync();
      closeFiles();
      closed = true;
      long bytes = out.size() + valueLogBytes();
      return new BubtSummary(entries, tombstones, sequence, bytes, firstKey, lastKey);
    } catch (IOException e) {
      throw Failures.of(e);
    }
  }

  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    writable = false;
    try {
      closeFiles();
      disk.delete(path);
      disk.delete(BubtFiles.valueLogOf(path));
    } catch (IOException e) {
      LOG.warn("Cannot remove the unfinished {}: {}", path, e.toString());
    }
  }

  private long valueLogBytes() {
    return valueLog == null ? 0 : valueLog.size();
  }

  private void requireWritable() {
    if (!writable) {
      throw new ExtentException(
          ErrorCode.CLOSED, "the builder of " + path + " has finished, failed or been closed");
    }
  }

  private void addToLeaf(EntryScanner entry) throws IOException {
    boolean logged = options.valueLog() && !entry.deleted() && entry.valueLength() > 0;
    if (leaf.count() > 0 && !leaf.hasRoomFor(entry.keyLength(), logged ? 0 : entry.valueLength())) {
      inner.add(leaf);
    }
    if (!logged) {
      leaf.add(entry);
      return;
    }
    if (valueLog == null) {
      valueLog = new ValueLog.Writer(disk, BubtFiles.valueLogOf(path), options.valueBlockBytes());
    }
    leaf.add(entry, valueLog.append(entry));
  }

  private void closeFiles() throws IOException {
    try {
      out.close();
    } finally {
      if (valueLog != null) {
        valueLog.close();
      }
    }
  }
}
