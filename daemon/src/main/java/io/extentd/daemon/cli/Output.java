package io.extentd.daemon.cli;

import io.extentd.ExtentInfo;
import io.extentd.MessageCursor;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.Purged;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;

/** Prints results, for people or for programs. Buffered, and not thread-safe. */
abstract class Output {
  static final int BUFFER_BYTES = 64 << 10;

  /** Prints the first messages of a page, at least one, and returns the last one's address. */
  final long messages(Page page, int count, boolean timers) throws IOException {
    MessageCursor cursor = page.cursor();
    ByteBuffer buffer = cursor.buffer();
    byte[] bytes = buffer.array(); // The client's pages are on the heap.
    int base = buffer.arrayOffset();
    for (int i = 0; i < count && cursor.next(); i++) {
      int offset = base + cursor.payloadOffset();
      message(cursor.address(), cursor.key(), timers, bytes, offset, cursor.payloadLength());
    }
    return cursor.address();
  }

  abstract void message(long address, long key, boolean timer, byte[] bytes, int offset, int length)
      throws IOException;

  /** Prints where messages were stored, for programs; people get a sum at the end. */
  abstract void acknowledged(Positions positions) throws IOException;

  /** Prints a message's position, or that there is none. */
  abstract void position(Position position) throws IOException;

  /** Prints what a watch was told. */
  abstract void change(Position position) throws IOException;

  abstract void purged(Purged purged) throws IOException;

  abstract void info(ExtentInfo info) throws IOException;

  /** Prints one page of a list. */
  abstract void extents(List<ExtentInfo> page) throws IOException;

  /** Tells people what was done; programs go by the exit status. */
  abstract void confirm(String sentence) throws IOException;

  abstract void flush() throws IOException;
}
