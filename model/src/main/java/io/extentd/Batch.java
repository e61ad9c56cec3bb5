package io.extentd;

import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import io.extentd.format.BatchWriter;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Messages to be stored together or not at all. Either all have keys, or all have due times, or
 * none has either. Payloads are copied as they are added. A put takes the messages added so far.
 * Not thread-safe.
 */
public final class Batch {
  private static final int MAX_BYTES = 1 << 30;

  private @Nullable BatchWriter writer;
  private boolean encoded;

  /** Adds a message whose key the store assigns. On a timer extent it is due at once. */
  public Batch add(byte[] payload) {
    return add(BatchKind.CONSECUTIVE, 0, payload);
  }

  /** Adds a message with a key. */
  public Batch add(long key, byte[] payload) {
    return add(BatchKind.KEYED, key, payload);
  }

  /** Adds a timer. */
  public Batch add(Due due, byte[] payload) {
    return add(BatchKind.TIMED, due.encode(), payload);
  }

  private Batch add(BatchKind kind, long key, byte[] payload) {
    long needed = (long) bytes() + kind.messageBytes(0) + payload.length;
    if (needed > MAX_BYTES) {
      throw new ExtentException(ErrorCode.TOO_LARGE, "a batch cannot hold over 1 GiB; split it");
    }
    if (writer == null) {
      writer = new BatchWriter(ByteBuffer.allocate((int) needed), kind);
    } else if (writer.kind() != kind) {
      throw new ExtentException(
          ErrorCode.INVALID_ARGUMENT,
          "a batch cannot mix messages with keys, with due times and with neither; split it");
    } else if (encoded || !writer.fits(payload.length)) {
      // A put may still be reading the encoded bytes, whose header the next encoding would change.
      encoded = false;
      writer.moveTo(ByteBuffer.allocate((int) Math.min(MAX_BYTES, 2 * needed)));
    }
    writer.add(key, payload, 0, payload.length);
    return this;
  }

  public int count() {
    return writer == null ? 0 : writer.count();
  }

  /** Returns the encoded size, which the store's batch limit applies to. */
  public int bytes() {
    return writer == null ? BatchFormat.HEADER_BYTES : writer.bytes();
  }

  /**
   * Returns the batch in the layout of the protocol, without a copy.
   *
   * @throws ExtentException {@code INVALID_ARGUMENT} if it is empty
   */
  public ByteBuffer encode() {
    if (writer == null) {
      throw new ExtentException(ErrorCode.INVALID_ARGUMENT, "a batch needs at least one message");
    }
    encoded = true;
    return writer.finish();
  }
}
