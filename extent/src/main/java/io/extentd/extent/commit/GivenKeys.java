package io.extentd.extent.commit;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.MessageCursor;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.ReadRange;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.state.StoredExtent;
import io.extentd.format.BatchKind;
import io.extentd.format.BatchWriter;
import java.nio.ByteBuffer;
import java.util.BitSet;
import org.agrona.collections.Long2LongHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Checks the keys that a caller gave against an extent, and sorts the messages into new ones and
 * repeats of what is stored, or of what came earlier in the batch.
 */
final class GivenKeys {
  private static final int READ_AHEAD_BYTES = 256 << 10;
  private static final long ABSENT = -1;

  /**
   * The verdict on a batch.
   *
   * @param fresh the messages to store, if any
   * @param positions the answer for every message
   */
  record Sorted(@Nullable CheckedBatch fresh, Positions positions) {}

  private final Round round;
  private final StoredExtent extent;
  private final CheckedBatch batch;
  private final boolean increasing;
  private final Contents stored;
  private long endKey;
  private long endAddress;
  private @Nullable MessageCursor readAhead;

  GivenKeys(Round round, Draft draft, CheckedBatch batch) {
    this.round = round;
    this.extent = draft.extent;
    this.batch = batch;
    this.increasing = extent.pattern() == KeyPattern.INCREASING;
    this.stored = extent.contents();
    this.endKey = draft.endKey;
    this.endAddress = draft.tip.endAddress();
  }

  /** Returns whether the verdict on a key would depend on a change that is not yet applied. */
  static boolean dependsOnRound(Draft draft, long key) {
    long appliedEnd = draft.extent.contents().endKey();
    return draft.touches(key)
        || (!Unsigned.below(key, appliedEnd) && Unsigned.below(key, draft.endKey));
  }

  Sorted sort() {
    if (increasing && allRise()) {
      return new Sorted(batch, freshPositions());
    }
    long[] keys = batch.keys();
    long[] addresses = new long[keys.length];
    long[] payloads = new long[keys.length];
    Long2LongHashMap firstIndexOfKey = new Long2LongHashMap(2 * keys.length, 0.6f, ABSENT);
    boolean[] repeats = new boolean[keys.length];
    BitSet suspects = mightBeStored(keys);
    int freshCount = 0;
    MessageCursor message = new MessageCursor(batch.bytes());
    for (int i = 0; message.next(); i++) {
      payloads[i] = (long) message.payloadOffset() << Integer.SIZE | message.payloadLength();
      int earlier = (int) firstIndexOfKey.putIfAbsent(keys[i], i);
      long repeated = Position.INVALID_ADDRESS;
      if (earlier != ABSENT) {
        requireSame(i, message, payload(payloads[earlier]));
        repeated = addresses[earlier];
      } else if (suspects.get(i) && Unsigned.below(keys[i], stored.endKey())) {
        repeated = storedAddress(i, message);
      }
      repeats[i] = repeated != Position.INVALID_ADDRESS;
      addresses[i] = repeats[i] ? repeated : accept(i, keys[i]);
      freshCount += repeats[i] ? 0 : 1;
    }
    CheckedBatch fresh = freshCount == keys.length ? batch : without(repeats, freshCount);
    return new Sorted(fresh, isChunky() ? Positions.pairs(addresses, keys) : Positions.keys(keys));
  }

  private boolean isChunky() {
    return !(stored instanceof RockstorContents);
  }

  private boolean allRise() {
    long end = endKey;
    for (long key : batch.keys()) {
      if (Unsigned.below(key, end)) {
        return false;
      }
      end = key + 1;
    }
    return true;
  }

  private Positions freshPositions() {
    return isChunky()
        ? Positions.runOfAddresses(endAddress, batch.keys())
        : Positions.keys(batch.keys());
  }

  /** Returns the address of a new message, or refuses its key. */
  private long accept(int index, long key) {
    if (increasing && Unsigned.below(key, endKey)) {
      throw ExtentException.forMessage(
          ErrorCode.KEY_ORDER,
          index,
          ("key %s is not above %s, the last key of %s;"
                  + " create the extent with --keys random to put keys in any order")
              .formatted(Unsigned.text(key), Unsigned.text(endKey - 1), extent.id()));
    }
    if (!increasing && Unsigned.below(key, stored.floor())) {
      throw ExtentException.forMessage(
          ErrorCode.PURGED,
          index,
          "%s is purged up to key %s, so key %s cannot be put; use a higher key"
              .formatted(extent.id(), Unsigned.text(stored.floor() - 1), Unsigned.text(key)));
    }
    endKey = key + 1;
    return isChunky() ? endAddress++ : key;
  }

  /** Returns the indexes of the keys that no filter rules out. */
  private BitSet mightBeStored(long[] keys) {
    if (stored instanceof RockstorContents entries) {
      return round.machine.rockstor().mightBeTaken(entries, keys);
    }
    BitSet all = new BitSet(keys.length);
    all.set(0, keys.length);
    return all;
  }

  /** Returns the address of a message that is stored already, or {@code INVALID_ADDRESS}. */
  private long storedAddress(int index, MessageCursor message) {
    MessageCursor found = findStored(message.key(), batch.count() - index);
    if (found == null) {
      return Position.INVALID_ADDRESS;
    }
    requireSame(index, message, found.buffer().slice(found.payloadOffset(), found.payloadLength()));
    return found.address();
  }

  /** Finds a stored message. A batch that is put again repeats them in order, so it reads ahead. */
  private @Nullable MessageCursor findStored(long key, int messagesLeft) {
    if (readAhead != null && readAhead.next() && readAhead.key() == key) {
      return readAhead;
    }
    // A read looks for the next message in every level, where this asks only those that may match.
    if (stored instanceof RockstorContents entries && entries.payloadBytes(key) < 0) {
      return null;
    }
    long address = isChunky() ? stored.ceilingKey(key).address() : key;
    ReadRange range =
        increasing
            ? new ReadRange(address, Position.EOX, messagesLeft, READ_AHEAD_BYTES)
            : ReadRange.only(address);
    readAhead = stored.read(range, ByteBuffer::allocate).cursor();
    return readAhead.next() && readAhead.key() == key ? readAhead : null;
  }

  private ByteBuffer payload(long offsetAndLength) {
    return batch.bytes().slice((int) (offsetAndLength >>> Integer.SIZE), (int) offsetAndLength);
  }

  private void requireSame(int index, MessageCursor message, ByteBuffer first) {
    if (!first.equals(message.buffer().slice(message.payloadOffset(), message.payloadLength()))) {
      throw ExtentException.forMessage(
          ErrorCode.DUPLICATE_KEY,
          index,
          "key %s of %s holds other bytes, and nothing is overwritten; use a new key"
              .formatted(Unsigned.text(message.key()), extent.id()));
    }
  }

  private @Nullable CheckedBatch without(boolean[] repeats, int freshCount) {
    if (freshCount == 0) {
      return null;
    }
    BatchWriter writer =
        new BatchWriter(ByteBuffer.allocate(batch.bytes().limit()), BatchKind.KEYED);
    long[] keys = new long[freshCount];
    MessageCursor message = new MessageCursor(batch.bytes());
    for (int i = 0; message.next(); i++) {
      if (!repeats[i]) {
        keys[writer.count()] = message.key();
        writer.add(
            message.key(), message.buffer(), message.payloadOffset(), message.payloadLength());
      }
    }
    return new CheckedBatch(writer.finish(), BatchKind.KEYED, freshCount, keys);
  }
}
