package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.MessageCursor;
import io.extentd.Position;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.state.StoredExtent;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import java.nio.ByteBuffer;

/**
 * A batch that has passed the checks that need no state. The caller's thread makes them, to spare
 * the commit thread.
 *
 * @param keys each message's key or encoded due time; empty for a consecutive batch
 */
record CheckedBatch(ByteBuffer bytes, BatchKind kind, int count, long[] keys) {
  /** It bounds the positions in an answer, which outweigh empty messages. */
  static final int MAX_MESSAGES = 1 << 18;

  private static final long[] NO_KEYS = {};

  static CheckedBatch of(ByteBuffer source, StoredExtent extent, StoreConfig config) {
    ByteBuffer bytes = Buffers.slice(source, source.position(), source.remaining());
    if (BatchFormat.check(bytes, 0, config.maxMessageBytes()) != bytes.limit()) {
      throw new ExtentException(ErrorCode.BAD_FRAME, "a put holds one batch, and nothing after it");
    }
    int count = BatchFormat.count(bytes, 0);
    if (bytes.limit() > config.maxBatchBytes()) {
      throw new ExtentException(
          ErrorCode.TOO_LARGE,
          "a batch of %d bytes is over the limit of %d; split it, or raise limits.batchsize"
              .formatted(bytes.limit(), config.maxBatchBytes()));
    }
    if (count > MAX_MESSAGES) {
      throw new ExtentException(
          ErrorCode.TOO_LARGE,
          "a batch of %d messages is over the limit of %d; split it"
              .formatted(count, MAX_MESSAGES));
    }
    BatchKind kind = BatchFormat.kind(bytes, 0);
    checkKind(kind, extent);
    long[] keys = kind == BatchKind.CONSECUTIVE ? NO_KEYS : new long[count];
    MessageCursor message = new MessageCursor(bytes);
    for (int i = 0; i < keys.length && message.next(); i++) {
      keys[i] = message.key();
      if (kind == BatchKind.KEYED && Unsigned.below(Position.MAX_KEY, keys[i])) {
        throw ExtentException.forMessage(
            ErrorCode.RESERVED_KEY,
            i,
            "key %s is reserved; keys go up to %s"
                .formatted(Unsigned.text(keys[i]), Unsigned.text(Position.MAX_KEY)));
      }
    }
    return new CheckedBatch(bytes, kind, count, keys);
  }

  private static void checkKind(BatchKind kind, StoredExtent extent) {
    KeyPattern pattern = extent.pattern();
    if (kind == BatchKind.TIMED && pattern != KeyPattern.TIMER) {
      throw ExtentException.forMessage(
          ErrorCode.PATTERN_MISMATCH,
          0,
          "%s has %s keys and takes no due times; put timers in an extent made with --keys timer"
              .formatted(extent.id(), pattern));
    }
    if (kind == BatchKind.KEYED && pattern == KeyPattern.TIMER) {
      throw ExtentException.forMessage(
          ErrorCode.INVALID_ARGUMENT,
          0,
          extent.id() + " holds timers, whose keys the store assigns; give a due time, not a key");
    }
    if (kind == BatchKind.CONSECUTIVE && pattern == KeyPattern.RANDOM) {
      throw ExtentException.forMessage(
          ErrorCode.INVALID_ARGUMENT, 0, extent.id() + " has random keys; give each message a key");
    }
  }

  ByteBuffer body() {
    return Buffers.slice(bytes, BatchFormat.HEADER_BYTES, bytes.limit() - BatchFormat.HEADER_BYTES);
  }
}
