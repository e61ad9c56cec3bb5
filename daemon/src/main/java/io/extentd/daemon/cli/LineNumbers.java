package io.extentd.daemon.cli;

/**
 * Remembers the line of each message that the store may still refuse. A message's line is its
 * number plus the blank lines before it, so only changes in that difference are kept. Not
 * thread-safe.
 */
final class LineNumbers {
  private static final int CAPACITY = 1 << 15;

  private final long[] firstMessages = new long[CAPACITY];
  private final long[] differences = new long[CAPACITY];
  private int size;

  boolean isFull() {
    return size == CAPACITY;
  }

  /** Forgets all messages so far. */
  void clear() {
    size = 0;
  }

  /** Notes the next message, counting from 0. There must be room. */
  void add(long message, long line) {
    if (size == 0 || differences[size - 1] != line - message) {
      firstMessages[size] = message;
      differences[size++] = line - message;
    }
  }

  /** Returns the line of a message, or 0 if it is forgotten. */
  long lineOf(long message) {
    for (int i = size - 1; i >= 0; i--) {
      if (firstMessages[i] <= message) {
        return message + differences[i];
      }
    }
    return 0;
  }
}
