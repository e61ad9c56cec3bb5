package io.extentd.daemon.cli;

import java.util.Arrays;

/** Each non-empty line as a message. A line ends with LF, CR or CRLF, or with the input. */
final class LineReader extends MessageReader {
  private static final int FIRST_BYTES = 256 << 10;
  private static final int MAX_ARRAY_BYTES = Integer.MAX_VALUE - 16;

  private final ByteSource source;
  private final int maxMessageBytes;
  private final int maxLineBytes;

  private int unread;
  private int end;
  private boolean ended;
  private boolean afterCarriageReturn;
  private long line;

  LineReader(ByteSource source, int maxMessageBytes) {
    this(source, maxMessageBytes, maxMessageBytes);
  }

  /** Reads lines that encode their messages, and so may be longer than they are. */
  LineReader(ByteSource source, int maxMessageBytes, long maxLineBytes) {
    this.source = source;
    this.maxMessageBytes = maxMessageBytes;
    this.maxLineBytes = (int) Math.min(MAX_ARRAY_BYTES, maxLineBytes);
    bytes = new byte[FIRST_BYTES];
  }

  @Override
  boolean next() {
    do {
      line++;
      if (!nextLine()) {
        return false;
      }
    } while (length == 0);
    return true;
  }

  @Override
  long line() {
    return line;
  }

  private boolean nextLine() {
    // A line is handed over at its CR, because the LF may never come.
    if (afterCarriageReturn && (unread < end || fill()) && bytes[unread] == '\n') {
      unread++;
    }
    length = 0;
    do {
      length = endOfLine(unread + length) - unread;
      if (length > maxLineBytes) {
        throw InputException.tooLarge("the line", maxMessageBytes);
      }
    } while (unread + length == end && fill());
    offset = unread;
    unread += length;
    if (unread == end) {
      return length > 0;
    }
    afterCarriageReturn = bytes[unread++] == '\r';
    return true;
  }

  private int endOfLine(int from) {
    byte[] buffer = bytes;
    int limit = end;
    for (int at = from; at < limit; at++) {
      if (buffer[at] == '\n' || buffer[at] == '\r') {
        return at;
      }
    }
    return limit;
  }

  /** Reads more after what is unread, and returns whether there was any. */
  private boolean fill() {
    if (ended) {
      return false;
    }
    if (unread > 0) {
      System.arraycopy(bytes, unread, bytes, 0, end - unread);
      end -= unread;
      unread = 0;
    } else if (end == bytes.length) {
      bytes = Arrays.copyOf(bytes, (int) Math.min(2L * end, maxLineBytes + 1L));
    }
    int count = source.read(bytes, end, bytes.length - end);
    ended = count < 0;
    end += Math.max(0, count);
    return !ended;
  }
}
