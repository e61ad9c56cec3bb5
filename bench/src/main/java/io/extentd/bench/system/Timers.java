package io.extentd.bench.system;

import java.nio.ByteBuffer;

/** One timer extent or sorted set. One thread may put while another receives. */
public interface Timers {
  /** Takes a timer, with its due time in Unix milliseconds. The buffer is only lent. */
  @FunctionalInterface
  interface Reader {
    void accept(long dueMillis, ByteBuffer payload);
  }

  /** Puts a timer, batched as suits the system. The caller may then reuse the array. */
  void put(long dueMillis, byte[] payload);

  /** Sends what has been put, without waiting for a full batch or for its acknowledgement. */
  void send();

  /** Returns once every timer is acknowledged. */
  void flush();

  /**
   * Waits a short while for timers to fall due, hands over those that have, and removes them from
   * the system no more often than every 10 ms.
   */
  void receive(Reader reader);

  /** Removes what {@link #receive} has handed over and not yet removed. */
  void removeReceived();

  /** Reads all timers, due or not, in the system's order. */
  void scan(Reader reader);

  /** Removes all timers. */
  void delete();
}
