package io.extentd.extent.rockstor;

import io.extentd.extent.engine.Unsigned;
import java.nio.ByteBuffer;

/**
 * What is known of a rockstor extent without reading the index. Each mark is a key, which is also
 * an address. The fields are checkpointed in this order, 8 bytes each, the flag in 1 and the
 * counter in 4.
 *
 * @param settledEnd the end of the purged range that has been taken off the tally
 * @param floor the lowest key that no purge has covered
 * @param purgedEnd the end of the messages that purges have removed
 * @param head a key that no message is below, so that reads start past cancelled ones
 * @param releasedEnd the end of the timers that streams may have been given
 * @param end the end of all keys ever stored
 * @param tally the messages from {@code settledEnd} on
 * @param firstCounter where the counters of new timers start: above those that a repair gave up
 */
record Marks(
    long settledEnd,
    long floor,
    long purgedEnd,
    long head,
    long releasedEnd,
    long end,
    Tally tally,
    boolean everCancelled,
    int firstCounter) {
  static final Marks EMPTY = new Marks(0, 0, 0, 0, 0, 0, Tally.NONE, false, 0);
  static final int ENCODED_BYTES = 8 * Long.BYTES + 1 + Integer.BYTES;

  Marks inserted(long lowest, long highest, Tally added) {
    long newHead = tally.messages() == 0 ? lowest : Unsigned.min(head, lowest);
    long newEnd = Unsigned.max(end, highest + 1);
    Tally sum = tally.plus(added);
    return new Marks(
        settledEnd,
        floor,
        purgedEnd,
        newHead,
        releasedEnd,
        newEnd,
        sum,
        everCancelled,
        firstCounter);
  }

  Marks cancelled(Tally removed) {
    Tally left = tally.minus(removed);
    return new Marks(
        settledEnd, floor, purgedEnd, head, releasedEnd, end, left, true, firstCounter);
  }

  Marks withHead(long newHead) {
    return new Marks(
        settledEnd,
        floor,
        purgedEnd,
        newHead,
        releasedEnd,
        end,
        tally,
        everCancelled,
        firstCounter);
  }

  Marks purged(long newFloor, long removedEnd) {
    long newPurgedEnd = Unsigned.max(purgedEnd, removedEnd);
    long newHead = Unsigned.max(head, newFloor);
    Marks marks =
        new Marks(
            settledEnd,
            newFloor,
            newPurgedEnd,
            newHead,
            releasedEnd,
            end,
            tally,
            everCancelled,
            firstCounter);
    return Unsigned.below(newFloor, end) ? marks : marks.settled(newFloor, tally);
  }

  Marks settled(long newSettledEnd, Tally removed) {
    Tally left = tally.minus(removed);
    return new Marks(
        newSettledEnd, floor, purgedEnd, head, releasedEnd, end, left, everCancelled, firstCounter);
  }

  Marks released(long upTo) {
    long newReleasedEnd = Unsigned.max(releasedEnd, upTo);
    return new Marks(
        settledEnd,
        floor,
        purgedEnd,
        head,
        newReleasedEnd,
        end,
        tally,
        everCancelled,
        firstCounter);
  }

  static Marks decode(ByteBuffer in) {
    return new Marks(
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        in.getLong(),
        new Tally(in.getLong(), in.getLong()),
        in.get() != 0,
        in.getInt());
  }

  void encode(ByteBuffer out) {
    out.putLong(settledEnd).putLong(floor).putLong(purgedEnd).putLong(head);
    out.putLong(releasedEnd).putLong(end).putLong(tally.messages()).putLong(tally.bytes());
    out.put((byte) (everCancelled ? 1 : 0)).putInt(firstCounter);
  }
}
