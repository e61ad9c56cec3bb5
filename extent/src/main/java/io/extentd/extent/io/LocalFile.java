package io.extentd.extent.io;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import io.extentd.backup.OwnerOnly;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.Set;
import org.agrona.BufferUtil;

/**
 * A file on the machine's file system.
 *
 * <p>Interrupting a thread that uses a {@link FileChannel} closes the channel for all its users.
 * The store never interrupts its own threads, and they alone write. Callers' threads read, so a
 * file opened for reading reopens its channel when an interrupt has closed it.
 */
final class LocalFile implements DiskFile {
  // The JDK copies a heap buffer through a direct one of the same size, and keeps that per thread.
  private static final int HEAP_TRANSFER_BYTES = 256 << 10;

  private final Path path;
  private final boolean readOnly;
  private volatile FileChannel channel;
  private boolean closed;

  private LocalFile(Path path, FileChannel channel, boolean readOnly) {
    this.path = path;
    this.channel = channel;
    this.readOnly = readOnly;
  }

  static LocalFile open(Path path, Disk.Mode mode) throws IOException {
    try {
      FileChannel channel =
          switch (mode) {
            case READ -> FileChannel.open(path, READ);
            case WRITE -> createPrivate(path, READ, WRITE, CREATE);
            case TRUNCATE -> createPrivate(path, READ, WRITE, CREATE, TRUNCATE_EXISTING);
          };
      return new LocalFile(path, channel, mode == Disk.Mode.READ);
    } catch (IOException e) {
      throw classify(e, path);
    }
  }

  /** Opens a file that, if it is new, only its owner can use, whatever the umask. */
  static FileChannel createPrivate(Path path, OpenOption... options) throws IOException {
    return FileChannel.open(path, Set.of(options), OwnerOnly.file(path));
  }

  /** Java does not expose errno, so a full disk is known by the C library's words for it. */
  static IOException classify(IOException e, Path path) {
    String message = String.valueOf(e.getMessage());
    boolean full = message.contains("No space left") || message.contains("quota exceeded");
    return full ? new DiskFullException(path) : e;
  }

  @Override
  public long size() throws IOException {
    return reading(FileChannel::size);
  }

  @Override
  public int read(ByteBuffer target, long offset) throws IOException {
    int start = target.position();
    while (target.hasRemaining()) {
      long at = offset + target.position() - start;
      int read = reading(open -> open.read(nextTransfer(target), at));
      if (read < 0) {
        break;
      }
      target.position(target.position() + read);
    }
    return target.position() - start;
  }

  @Override
  public void write(ByteBuffer source, long offset) throws IOException {
    int start = source.position();
    try {
      while (source.hasRemaining()) {
        int written = channel.write(nextTransfer(source), offset + source.position() - start);
        source.position(source.position() + written);
      }
    } catch (IOException e) {
      throw classify(e, path);
    }
  }

  // The partial blocks at both ends go through the cache. So no block is written both ways, and
  // one that holds earlier bytes is never written again from our own copy of it.
  @Override
  public void writeUncached(ByteBuffer source, long offset) throws IOException {
    int start = source.position();
    int head = Math.min(source.remaining(), (int) (-offset & (BLOCK_BYTES - 1)));
    write(source.slice(start, head), offset);
    int blocks = (source.remaining() - head) & -BLOCK_BYTES;
    int written = head;
    if (blocks > 0) {
      written += DirectIo.write(path, source.slice(start + head, blocks), offset + head);
    }
    write(source.position(start + written), offset + written);
  }

  private static ByteBuffer nextTransfer(ByteBuffer buffer) {
    int most = buffer.isDirect() ? Integer.MAX_VALUE : HEAP_TRANSFER_BYTES;
    return buffer.slice(buffer.position(), Math.min(buffer.remaining(), most));
  }

  @Override
  public void truncate(long size) throws IOException {
    channel.truncate(size);
  }

  @Override
  public void sync() throws SyncFailedException {
    try {
      channel.force(false); // fdatasync
    } catch (IOException e) {
      throw new SyncFailedException("cannot sync " + path + ": " + e);
    }
  }

  @Override
  public Mapping map(long offset, int length) throws IOException {
    MappedByteBuffer mapped =
        reading(open -> open.map(FileChannel.MapMode.READ_ONLY, offset, length));
    mapped.order(ByteOrder.LITTLE_ENDIAN);
    return new Mapping() {
      @Override
      public ByteBuffer bytes() {
        return mapped;
      }

      @Override
      public void close() {
        // Without the flags it is left to the garbage collector.
        if (JvmFlags.areGiven()) {
          BufferUtil.free(mapped);
        }
      }
    };
  }

  private interface Read<T> {
    T from(FileChannel channel) throws IOException;
  }

  private <T> T reading(Read<T> read) throws IOException {
    while (true) {
      if (Thread.currentThread().isInterrupted()) {
        throw new InterruptedIOException("interrupted while reading " + path);
      }
      try {
        return read.from(channel);
      } catch (ClosedChannelException e) {
        reopen(e);
      }
    }
  }

  private synchronized void reopen(ClosedChannelException cause) throws IOException {
    if (closed || !readOnly) {
      throw cause;
    }
    if (!channel.isOpen()) {
      channel = FileChannel.open(path, READ);
    }
  }

  @Override
  public synchronized void close() throws IOException {
    closed = true;
    channel.close();
  }

  @Override
  public String toString() {
    return path.toString();
  }
}
