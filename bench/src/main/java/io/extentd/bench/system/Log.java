package io.extentd.bench.system;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** One extent, partition, stream or file. Not thread-safe. */
public interface Log {
  /** Puts a message, batched as suits the system. The caller may then reuse the array. */
  void append(byte[] payload) throws IOException;

  /** Returns once every message is acknowledged. */
  void flush() throws IOException;

  /** Reads from the first message to the system's own idea of the last. Buffers are only lent. */
  void read(Consumer<ByteBuffer> reader) throws IOException;

  /** Removes the messages. */
  void delete() throws IOException;
}
