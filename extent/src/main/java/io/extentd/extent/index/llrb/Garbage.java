package io.extentd.extent.index.llrb;

import io.extentd.extent.memory.Arena;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.agrona.collections.LongArrayList;

/**
 * The nodes and values that have left the tree, but that an old version may still see. Only the
 * writer uses it.
 *
 * <p>Each chunk waits with the newest version that sees it. When that ends, the chunk passes to the
 * next older version if it was born by then, and is freed if not. So a long-lived snapshot keeps
 * only what it sees, however much is written after it.
 */
final class Garbage {
  private static final int MAX_IDLE_CAPACITY = 128 * 1024;

  private final Arena arena;

  /** The chunks that wait with each old version, by its sequence number. */
  private final NavigableMap<Long, LongArrayList> waiting = new TreeMap<>();

  /** What the run of mutations in progress has replaced. */
  private LongArrayList retired = new LongArrayList();

  Garbage(Arena arena) {
    this.arena = arena;
  }

  /** Returns the sequence number of the newest old version, or 0 if there is none. */
  long newestSequence() {
    return waiting.isEmpty() ? 0 : waiting.lastKey();
  }

  int oldVersions() {
    return waiting.size();
  }

  void retire(long chunk) {
    retired.addLong(chunk);
  }

  /** Forgets what the run has retired, which is back in the tree. */
  void undoRun() {
    resetRetired();
  }

  /** Notes a version that has just been superseded, and may have holders. */
  void add(Version old) {
    waiting.put(old.sequence, new LongArrayList());
  }

  /** Notes that an old version has no holder left. */
  void remove(Version ended) {
    LongArrayList chunks = waiting.remove(ended.sequence);
    if (chunks != null) {
      passOn(chunks, ended.sequence);
    }
  }

  /** Deals with what the run has retired, once its version is the current one. */
  void endRun() {
    passOn(retired, Long.MAX_VALUE);
    resetRetired();
  }

  private void passOn(LongArrayList chunks, long belowSequence) {
    Map.Entry<Long, LongArrayList> heir = waiting.lowerEntry(belowSequence);
    for (int i = 0; i < chunks.size(); i++) {
      long chunk = chunks.getLong(i);
      if (heir != null && Node.born(chunk) <= heir.getKey()) {
        heir.getValue().addLong(chunk);
      } else {
        arena.free(chunk);
      }
    }
  }

  private void resetRetired() {
    if (retired.capacity() > MAX_IDLE_CAPACITY) {
      retired = new LongArrayList();
    } else {
      retired.clear();
    }
  }
}
