package io.extentd.extent.commit;

import io.extentd.AssignedKeys;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.rockstor.RockstorContents;
import io.extentd.extent.state.StoredExtent;
import java.util.HashSet;
import java.util.Set;
import org.agrona.collections.Hashing;
import org.agrona.collections.Long2LongHashMap;
import org.agrona.collections.LongHashSet;
import org.jspecify.annotations.Nullable;

/**
 * What the current round has decided for an extent but not yet applied: as much as later requests
 * of the round must know.
 */
final class Draft {
  static final long NO_KEY = -1;

  final StoredExtent extent;

  /** The contents with the round's appends, for chunky. Rockstor's stay as they were applied. */
  Contents tip;

  long endKey;
  long releasedEnd;
  long appendedBytes;

  /** Whether the round has a command for the extent. */
  boolean changed;

  /** Whether that command must be applied before another request for the extent is decided. */
  boolean exclusive;

  /** Whether the round has looked for cancelled timers to release, which it need do only once. */
  boolean soughtCancelled;

  private @Nullable LongHashSet touchedKeys;
  private @Nullable Long2LongHashMap nextKeyByMillis;
  private Set<String> newConsumers = Set.of();

  Draft(StoredExtent extent) {
    this.extent = extent;
    tip = extent.contents();
    endKey = tip.endKey();
    releasedEnd = tip instanceof RockstorContents timers ? timers.releasedEnd() : 0;
  }

  void addConsumer(String name) {
    if (newConsumers.isEmpty()) {
      newConsumers = new HashSet<>();
    }
    newConsumers.add(name);
  }

  boolean addsConsumer(String name) {
    return newConsumers.contains(name);
  }

  int consumerCount() {
    return extent.consumers().size() + newConsumers.size();
  }

  /** Notes that the round cancels a key. */
  void touch(long key) {
    if (touchedKeys == null) {
      touchedKeys = new LongHashSet();
    }
    touchedKeys.add(key);
  }

  /** Notes that the round puts these random keys. */
  void touch(long[] keys) {
    if (touchedKeys == null) {
      touchedKeys = new LongHashSet(2 * keys.length);
    }
    for (long key : keys) {
      touchedKeys.add(key);
    }
  }

  boolean touches(long key) {
    return touchedKeys != null && touchedKeys.contains(key);
  }

  /** Returns whether the round may have given a timer this key, which a buffered put reveals. */
  boolean mayHaveAssigned(long key) {
    return nextKeyByMillis != null && nextKeyByMillis.containsKey(AssignedKeys.millis(key));
  }

  /** Returns the next free timer key of each millisecond that the round has put a timer in. */
  Long2LongHashMap nextKeyByMillis(int expectedTimers) {
    if (nextKeyByMillis == null) {
      nextKeyByMillis =
          new Long2LongHashMap(2 * expectedTimers, Hashing.DEFAULT_LOAD_FACTOR, NO_KEY);
    }
    return nextKeyByMillis;
  }
}
