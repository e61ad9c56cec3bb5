package io.extentd;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A set of extents: an embedded store, or a daemon or cluster reached through the client.
 * Thread-safe.
 */
public interface Extents extends AutoCloseable {
  /** The most extents that one call of {@link #list} returns. */
  int MAX_LIST_LIMIT = 1000;

  /**
   * Returns a handle on an extent. A creation is durable when this returns.
   *
   * @throws ExtentException {@code NOT_FOUND}, {@code PATTERN_MISMATCH}
   */
  Extent open(ExtentId id, OpenOptions options);

  /**
   * Returns extents in the order of their ids; an empty list after the last.
   *
   * @param after the last id of the page before, or null for the first page
   * @param limit at least 1; more than {@link #MAX_LIST_LIMIT} means that many
   */
  List<ExtentInfo> list(@Nullable ExtentId after, int limit);

  /** Describes an extent, or throws {@code NOT_FOUND}. */
  ExtentInfo info(ExtentId id);

  /**
   * Copies the store into a new or empty folder of this machine, while it goes on taking changes.
   * The copy is the store as of one moment, which follows all that was acknowledged before the
   * call, and is durable when this returns. No store opens a copy that was left unfinished.
   *
   * @throws ExtentException {@code INVALID_ARGUMENT} if the folder is in use; {@code CORRUPT} if
   *     the store is damaged, after finishing the copy if it would open
   */
  Backup backup(Path directory, BackupListener listener);

  /** As {@link #backup(Path, BackupListener)}, with no word of its progress. */
  default Backup backup(Path directory) {
    return backup(directory, (copiedBytes, totalBytes) -> {});
  }

  /** Completes the changes under way, and closes every handle. */
  @Override
  void close();
}
