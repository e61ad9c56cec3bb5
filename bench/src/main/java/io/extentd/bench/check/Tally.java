package io.extentd.bench.check;

import java.nio.ByteBuffer;
import java.util.stream.LongStream;
import java.util.zip.CRC32C;

/** The count and checksum of some payloads, whatever their order. Not thread-safe. */
public final class Tally {
  private final CRC32C crc = new CRC32C();
  private long count;
  private long checksum;

  /** Returns the tally of these messages. It makes them again, so that a timed put need not. */
  public static Tally of(int payloadBytes, LongStream sequences) {
    Payloads payloads = new Payloads(payloadBytes);
    Tally tally = new Tally();
    sequences.forEach(sequence -> tally.add(ByteBuffer.wrap(payloads.get(sequence))));
    return tally;
  }

  /** Returns the tally of the first messages. */
  public static Tally ofFirst(int payloadBytes, long count) {
    return of(payloadBytes, LongStream.range(0, count));
  }

  /** Counts the bytes between the buffer's position and its limit, and consumes them. */
  public void add(ByteBuffer payload) {
    crc.reset();
    crc.update(payload);
    // In a plain sum, the same bit flipped in two messages would often cancel out.
    long value = crc.getValue();
    checksum += value * value + value;
    count++;
  }

  /** Adds a payload that must be the one after the last, starting from sequence number 0. */
  public void addInOrder(ByteBuffer payload) {
    long sequence = Payloads.sequence(payload);
    if (sequence != count) {
      throw new RunFailedException(
          "read back message " + sequence + " where message " + count + " belongs");
    }
    add(payload);
  }

  public long count() {
    return count;
  }

  /** Fails the run unless these are the messages that were put. */
  public void verify(Tally put) {
    if (count != put.count) {
      throw new RunFailedException("read back " + count + " messages instead of " + put.count);
    }
    if (checksum != put.checksum) {
      throw new RunFailedException("the " + count + " messages read back differ from those put");
    }
  }
}
