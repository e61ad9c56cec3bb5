package io.extentd.bench.system;

import java.nio.ByteBuffer;

/**
 * Numbered logs that take one message at a time. Log {@code n} is written only through connection
 * {@code n % connections}. Each connection may have a thread of its own.
 */
public interface LogSet {
  /** Takes a message of a log. The buffer is only lent. */
  @FunctionalInterface
  interface Reader {
    void accept(int log, ByteBuffer payload);
  }

  /** Puts a message, and returns once it is acknowledged. */
  void put(int log, byte[] payload);

  /** Reads what each log has gained since the last call. No put may be under way. */
  void readNew(Reader reader);
}
