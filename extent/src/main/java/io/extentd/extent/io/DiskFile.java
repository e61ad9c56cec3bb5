package io.extentd.extent.io;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;

/** An open file, read and written at explicit offsets. Thread-safe. */
public interface DiskFile extends Closeable {
  /** The unit of {@link #writeUncached}. */
  int BLOCK_BYTES = 4096;

  /** A read-only view of part of a file. It outlives the file's closing and deletion. */
  interface Mapping extends AutoCloseable {
    /** Returns the bytes, little-endian. Touching them after {@link #close} kills the JVM. */
    ByteBuffer bytes();

    @Override
    void close();
  }

  long size() throws IOException;

  /** Reads until the target is full or the file ends, and returns the number of bytes read. */
  int read(ByteBuffer target, long offset) throws IOException;

  /** Fills the target, or throws {@link EOFException}. */
  default void readFully(ByteBuffer target, long offset) throws IOException {
    int wanted = target.remaining();
    if (read(target, offset) < wanted) {
      throw new EOFException(this + " ends before byte " + (offset + wanted));
    }
  }

  /**
   * Writes all that remains in the source. After a failure any part of it may have been written.
   *
   * @throws DiskFullException if there is no room
   */
  void write(ByteBuffer source, long offset) throws IOException;

  /**
   * As {@link #write}, for many bytes that will not be read soon. Whole blocks pass the page cache
   * by, if the source is a {@link Buffers#aligned} buffer whose position lies as far into a block
   * as the offset does. They still need a sync. The file must not have been renamed since it was
   * opened.
   */
  default void writeUncached(ByteBuffer source, long offset) throws IOException {
    write(source, offset);
  }

  void truncate(long size) throws IOException;

  /**
   * Makes the bytes and the size durable.
   *
   * @throws SyncFailedException on any failure, which is final: the kernel may have dropped the
   *     dirty pages, so a second try could report success falsely
   */
  void sync() throws SyncFailedException;

  /** Maps a range that lies within the file and is not written afterwards. */
  Mapping map(long offset, int length) throws IOException;
}
