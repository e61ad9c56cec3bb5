package io.extentd.bench.system;

import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;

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

  /**
   * Puts a message, and returns what completes with its acknowledgement. A client that has no
   * asynchronous call waits for it here.
   */
  CompletableFuture<?> put(int log, byte[] payload);

  /** Reads what each log has gained since the last call. No put may be under way. */
  void readNew(Reader reader);
}
