package io.extentd.daemon.cli;

import io.extentd.ErrorCode;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Reads a stream on a thread of its own, a few blocks ahead. A read of a pipe can neither time out
 * nor be interrupted, and {@code put} has to notice a refusal or a signal while its input is quiet.
 * For one reader; {@link #interrupt} may come from any thread.
 */
final class ReadAhead implements ByteSource, AutoCloseable {
  private static final int BLOCKS = 4;
  private static final int BLOCK_BYTES = 128 << 10;
  private static final long QUIET_MILLIS = 100;

  private final ByteBuffer end = ByteBuffer.allocate(0);
  private final BlockingQueue<ByteBuffer> empty = new ArrayBlockingQueue<>(BLOCKS);
  private final BlockingQueue<ByteBuffer> filled = new ArrayBlockingQueue<>(BLOCKS + 1);
  private final Thread filler;

  private volatile @Nullable IOException failure;
  private volatile boolean interrupted;
  private Runnable whenQuiet = () -> {};
  private @Nullable ByteBuffer block;

  /** Starts to read. The stream is closed at its end. */
  ReadAhead(InputStream in) {
    for (int i = 0; i < BLOCKS; i++) {
      empty.add(ByteBuffer.allocate(BLOCK_BYTES));
    }
    filler = new Thread(() -> fill(in), "extentd-input");
    filler.setDaemon(true);
    filler.start();
  }

  /** Sets what the reader does now and then while it waits. What that throws ends the read. */
  void whenQuiet(Runnable action) {
    whenQuiet = action;
  }

  /** Makes the reader fail with {@code INTERRUPTED} when it needs the next block. */
  void interrupt() {
    interrupted = true;
  }

  private void fill(InputStream in) {
    try (in) {
      while (true) {
        ByteBuffer next = empty.take();
        int count = in.read(next.array(), next.arrayOffset(), next.capacity());
        if (count < 0) {
          break;
        }
        filled.add(next.clear().limit(count));
      }
    } catch (IOException e) {
      failure = e;
    } catch (InterruptedException e) {
      return;
    }
    filled.add(end);
  }

  @Override
  public int read(byte[] target, int offset, int length) {
    if (block == null) {
      block = awaitBlock();
    }
    if (block.capacity() == 0) {
      IOException cause = failure;
      if (cause != null) {
        throw new InputException(
            ErrorCode.IO_ERROR, "cannot read the input: " + cause.getMessage());
      }
      return -1;
    }
    int count = Math.min(length, block.remaining());
    block.get(target, offset, count);
    if (!block.hasRemaining()) {
      empty.add(block);
      block = null;
    }
    return count;
  }

  private ByteBuffer awaitBlock() {
    try {
      while (true) {
        ByteBuffer next = filled.poll(QUIET_MILLIS, TimeUnit.MILLISECONDS);
        // Checked last: Ctrl-C ends the pipe's writer too, perhaps in the middle of a line.
        if (interrupted) {
          break;
        }
        if (next != null) {
          return next;
        }
        whenQuiet.run();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    throw new InputException(ErrorCode.INTERRUPTED, "stopped by a signal");
  }

  @Override
  public void close() {
    filler.interrupt();
  }
}
