package io.extentd.extent.commit;

import io.extentd.AssignedKeys;
import io.extentd.Due;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.rockstor.RockstorContents;
import java.time.Duration;
import java.util.BitSet;
import org.agrona.collections.Long2LongHashMap;

/**
 * Assigns a timer its key: the first of its due millisecond that is above all that the millisecond
 * has had, and above all that is released or purged.
 */
final class TimerKeys {
  /** A hundred years, however many of them are leap years. */
  private static final long HORIZON_MILLIS = Duration.ofDays(36_525).toMillis();

  private final Round round;
  private final Draft draft;
  private final RockstorContents contents;
  private final long nowMillis;
  private final long nowRoundedUpMillis;

  TimerKeys(Round round, Draft draft) {
    this.round = round;
    this.draft = draft;
    contents = (RockstorContents) draft.tip;
    nowMillis = round.nowMillis();
    nowRoundedUpMillis = Due.at(round.now()).millis();
  }

  /** Returns a key for each message of a batch; those with no due time are due now. */
  long[] assign(CheckedBatch batch) {
    long lowest = Unsigned.max(draft.releasedEnd, contents.floor());
    long[] keys = new long[batch.count()];
    for (int i = 0; i < keys.length; i++) {
      long due = batch.keys().length == 0 ? nowMillis : dueMillis(Due.decode(batch.keys()[i]), i);
      keys[i] = contents.clearOfLostTimers(Unsigned.max(AssignedKeys.firstAt(due), lowest));
    }
    BitSet suspects = round.machine.rockstor().mightBeTaken(contents, keys);
    Long2LongHashMap nextKeys = draft.nextKeyByMillis(keys.length);
    for (int i = 0; i < keys.length; i++) {
      keys[i] = claim(keys[i], suspects.get(i), nextKeys);
    }
    return keys;
  }

  private long dueMillis(Due due, int index) {
    if ((due.isDelay() ? due.millis() : due.millis() - nowMillis) > HORIZON_MILLIS) {
      throw ExtentException.forMessage(
          ErrorCode.INVALID_ARGUMENT, index, "a timer can be due at most 100 years ahead");
    }
    if (!due.isDelay()) {
      return due.millis();
    }
    // Counted from the start of this millisecond, a delay would end up to one too early.
    return due.millis() == 0 ? nowMillis : nowRoundedUpMillis + due.millis();
  }

  /** Takes the first free key from one on. Unless it is a suspect, its millisecond is unused. */
  private long claim(long first, boolean suspect, Long2LongHashMap nextKeys) {
    long candidate = first;
    while (true) {
      candidate = contents.clearOfLostTimers(candidate);
      long millis = AssignedKeys.millis(candidate);
      long next = nextKeys.get(millis);
      if (next != Draft.NO_KEY) {
        candidate = Unsigned.max(next, candidate);
      } else if (suspect || candidate != first) {
        candidate = round.machine.rockstor().keyAfterTimersOf(contents, candidate);
      }
      boolean full = AssignedKeys.millis(candidate) != millis;
      nextKeys.put(millis, full ? candidate : candidate + 1);
      if (!full) {
        return candidate;
      }
    }
  }
}
