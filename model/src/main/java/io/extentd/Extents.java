package io.extentd;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A set of extents: an embedded store, or a daemon reached through the client. Thread-safe. */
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

  /** Completes the changes under way, and closes every handle. */
  @Override
  void close();
}
