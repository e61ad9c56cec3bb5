package io.extentd.extent.io;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;

/**
 * A file system. A file's bytes survive a power cut only after {@link DiskFile#sync}; its creation,
 * renaming or deletion only after {@link #syncDirectory}. Thread-safe.
 */
public interface Disk {
  /** The suffix of a file that {@link #replace} has not yet renamed into place. */
  String TEMPORARY_SUFFIX = ".tmp";

  /** How a file is opened. */
  enum Mode {
    /** An existing file, for reading. */
    READ,
    /** For reading and writing; made empty if it does not exist. */
    WRITE,
    /** For reading and writing; what it held is dropped. */
    TRUNCATE
  }

  /** The size of a file system, and how much of it this process may still fill. */
  record Space(long totalBytes, long usableBytes) {
    /** Returns a reserve as it applies here: at most a tenth of the file system. */
    public long reserveBytes(long wantedBytes) {
      return Math.min(wantedBytes, totalBytes / 10);
    }

    /**
     * Returns the space beyond a reserve, which may be negative; no limit if the size is unknown.
     */
    public long spareBytes(long wantedBytes) {
      return totalBytes == 0 ? Long.MAX_VALUE : usableBytes - reserveBytes(wantedBytes);
    }
  }

  /** Returns the machine's file system. */
  static Disk local() {
    return LocalDisk.INSTANCE;
  }

  /** Opens a file; one that is missing in {@code READ} mode is a {@code NoSuchFileException}. */
  DiskFile open(Path file, Mode mode) throws IOException;

  boolean exists(Path path) throws IOException;

  /** Returns the names in a directory, sorted; none if it does not exist. */
  List<String> list(Path directory) throws IOException;

  /**
   * Creates a directory in one that exists, unless it is there; see {@link #createDirectories}.
   *
   * @return whether its name needs a sync: it is new, or it is empty and so may be the last thing
   *     that a killed process made
   */
  boolean createDirectory(Path directory) throws IOException;

  /** Renames a file within its directory, atomically replacing any file of the new name. */
  void rename(Path from, Path to) throws IOException;

  /** Deletes a file or an empty directory, if it exists. */
  void delete(Path path) throws IOException;

  void syncDirectory(Path directory) throws IOException;

  Space space(Path directory) throws IOException;

  /**
   * Takes a lock that ends with the process.
   *
   * @param shared whether others may hold it shared too; the file must then exist
   * @throws LockHeldException at once if it is taken
   */
  Closeable lock(Path file, boolean shared) throws IOException;

  /** Creates a directory and its missing parents, durably. */
  default void createDirectories(Path directory) throws IOException {
    Path absolute = directory.toAbsolutePath();
    Path parent = absolute.getParent();
    if (parent == null) {
      return;
    }
    if (!exists(absolute)) {
      createDirectories(parent);
    }
    if (createDirectory(absolute)) {
      syncDirectory(parent);
    }
  }

  /** Reads a whole file of less than 2 GiB into a little-endian heap buffer. */
  default ByteBuffer readAll(Path file) throws IOException {
    try (DiskFile in = open(file, Mode.READ)) {
      ByteBuffer content = Buffers.heap(Math.toIntExact(in.size()));
      in.readFully(content, 0);
      return content.flip();
    }
  }

  /** Durably replaces a file: a power cut leaves the old content or the new, whole. */
  default void replace(Path file, ByteBuffer... content) throws IOException {
    Path temporary = file.resolveSibling(file.getFileName() + TEMPORARY_SUFFIX);
    try (DiskFile out = open(temporary, Mode.TRUNCATE)) {
      long offset = 0;
      for (ByteBuffer part : content) {
        int bytes = part.remaining();
        out.write(part, offset);
        offset += bytes;
      }
      out.sync();
    }
    rename(temporary, file);
    syncDirectory(file.toAbsolutePath().resolveSibling("").normalize());
  }
}
