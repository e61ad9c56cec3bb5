package io.extentd.bench.system;

import java.nio.ByteBuffer;
import java.util.function.Consumer;

/** A log with a consumer waiting at its end. One thread may put while another receives. */
public interface Feed {
  /** Puts a message without waiting for its acknowledgement. The array may then be reused. */
  void put(byte[] payload);

  /** Says that no more is ready, so that nothing is held back for a batch. */
  default void send() {}

  /** Returns once every message is acknowledged. */
  void flush();

  /** Waits a second at most for the next messages. Buffers are only lent. */
  void receive(Consumer<ByteBuffer> reader);
}
