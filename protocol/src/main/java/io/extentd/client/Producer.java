package io.extentd.client;

import io.extentd.RequestTag;
import java.util.TreeMap;

/** An id that the store has registered, and the tags given out under it. For the event loop. */
final class Producer {
  final long id;

  // For each sequence that the store must still remember, how many requests depend on that.
  private final TreeMap<Long, Integer> needed = new TreeMap<>();
  private long lastSequence;

  Producer(long id) {
    this.id = id;
  }

  /** Returns the tag of a new request. The one that it follows, if any, must not be settled yet. */
  RequestTag tag(long follows) {
    long sequence = ++lastSequence;
    needed.merge(follows == 0 ? sequence : follows, 1, Integer::sum);
    return new RequestTag(id, sequence, needed.firstKey(), follows);
  }

  /** Notes that a request will not be sent again. */
  void settle(RequestTag tag) {
    long sequence = tag.follows() == 0 ? tag.sequence() : tag.follows();
    needed.computeIfPresent(sequence, (key, count) -> count == 1 ? null : count - 1);
  }
}
