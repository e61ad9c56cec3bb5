package io.extentd.bench.check;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;

/**
 * Makes the payload of each message from its sequence number, for the price of one copy. Not
 * thread-safe.
 *
 * <pre>
 * 0                      8
 * | sequence, big-endian | random bytes |
 * </pre>
 *
 * <p>The number makes each payload unique, and makes payloads sort in sequence, which is how a
 * sorted set orders timers that are due together.
 */
public final class Payloads {
  // Longer than any batch, so that no compressor would meet the same bytes twice.
  private static final byte[] NOISE = new byte[16 << 20];

  static {
    new SplittableRandom(1).nextBytes(NOISE);
  }

  private final byte[] payload;
  private final ByteBuffer view;

  public Payloads(int payloadBytes) {
    payload = new byte[payloadBytes];
    view = ByteBuffer.wrap(payload);
  }

  /** Returns a message's payload, in an array that the next call overwrites. */
  public byte[] get(long sequence) {
    int offset = (int) (sequence * payload.length % (NOISE.length - payload.length));
    System.arraycopy(NOISE, offset, payload, 0, payload.length);
    view.putLong(0, sequence);
    return payload;
  }

  /** Returns the sequence number of the payload that starts at a big-endian buffer's position. */
  public static long sequence(ByteBuffer payload) {
    if (payload.remaining() < Long.BYTES) {
      throw new RunFailedException("read back a message of only " + payload.remaining() + " bytes");
    }
    return payload.getLong(payload.position());
  }

  /** Returns a number in [0, bound) that looks random, and is the same whenever it is asked for. */
  public static long scatter(long sequence, long bound) {
    return Long.remainderUnsigned(new SplittableRandom(sequence).nextLong(), bound);
  }
}
