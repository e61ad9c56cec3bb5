package io.extentd.extent.state;

import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.ExtentId;
import io.extentd.ExtentInfo;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.Retention;
import io.extentd.extent.engine.Contents;
import java.util.Collections;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Function;

/**
 * The durable state of one extent, with its handles and observers. Any thread may read it; only the
 * {@link StateMachine} changes what is durable.
 */
public final class StoredExtent {
  private static final Position UNKNOWN =
      new Position(Position.INVALID_ADDRESS, Position.INVALID_KEY);

  private final long serial;
  private final ExtentId id;
  private final KeyPattern pattern;

  volatile Contents contents;
  volatile long modifiedNanos;
  volatile boolean sealed;
  volatile boolean deleted;
  volatile Retention retention = Retention.KEEP_ALL;

  /** How many positions it has had for watchers. Only the commit thread uses it. */
  long news;

  // Made on first use, since most of a large store's extents are idle.
  private volatile SortedMap<String, Long> consumers = Collections.emptySortedMap();
  private volatile Set<ExtentObserver> observers = Set.of();
  private int handles;

  StoredExtent(long serial, ExtentId id, KeyPattern pattern, Contents contents, long nanos) {
    this.serial = serial;
    this.id = id;
    this.pattern = pattern;
    this.contents = contents;
    this.modifiedNanos = nanos;
  }

  public long serial() {
    return serial;
  }

  public ExtentId id() {
    return id;
  }

  public KeyPattern pattern() {
    return pattern;
  }

  public Contents contents() {
    return contents;
  }

  public long modifiedNanos() {
    return modifiedNanos;
  }

  public boolean isSealed() {
    return sealed;
  }

  public boolean isDeleted() {
    return deleted;
  }

  public Retention retention() {
    return retention;
  }

  /** Returns a live view of each consumer's next address. */
  public SortedMap<String, Long> consumers() {
    return Collections.unmodifiableSortedMap(consumers);
  }

  void setConsumer(String name, long nextAddress) {
    SortedMap<String, Long> map = consumers.isEmpty() ? new ConcurrentSkipListMap<>() : consumers;
    if (nextAddress == Position.INVALID_ADDRESS) {
      map.remove(name);
    } else {
      map.put(name, nextAddress);
    }
    consumers = map;
  }

  /** Runs a read, and runs it again if it fails because a purge took a file from under it. */
  public <T> T read(Function<Contents, T> reader) {
    while (true) {
      Contents seen = contents;
      try {
        return reader.apply(seen);
      } catch (ExtentException e) {
        if (contents.floor() == seen.floor()) {
          throw e;
        }
      }
    }
  }

  /** Returns the first position; if damage hides it, one whose address and key are invalid. */
  public Position first() {
    return unlessDamaged(seen -> seen.ceilingAddress(0));
  }

  /** Describes the extent, even if it is damaged. */
  public ExtentInfo info() {
    Contents seen = contents;
    return new ExtentInfo(
        id,
        serial,
        pattern,
        seen.engine(),
        seen.messages(),
        seen.bytes(),
        modifiedNanos,
        first(),
        unlessDamaged(latest -> latest.floorKey(Position.MAX_KEY)),
        sealed,
        retention);
  }

  private Position unlessDamaged(Function<Contents, Position> seek) {
    try {
      return read(seek);
    } catch (ExtentException e) {
      if (e.code() != ErrorCode.CORRUPT) {
        throw e;
      }
      return UNKNOWN;
    }
  }

  /** Returns the error for an address that has no message. */
  public ExtentException nothingAt(long address) {
    return new ExtentException(
        ErrorCode.NOT_FOUND,
        "%s has no message at address %s; seek to find one"
            .formatted(id, Long.toUnsignedString(address)));
  }

  /** Returns whether anyone waits to hear of new messages. */
  public boolean isObserved() {
    return !observers.isEmpty();
  }

  Set<ExtentObserver> observers() {
    return observers;
  }

  public synchronized void addObserver(ExtentObserver observer) {
    Set<ExtentObserver> all = observers.isEmpty() ? ConcurrentHashMap.newKeySet(1) : observers;
    all.add(observer);
    observers = all;
  }

  public synchronized void removeObserver(ExtentObserver observer) {
    if (!observers.isEmpty() && observers.remove(observer) && observers.isEmpty()) {
      observers = Set.of();
    }
  }

  /** Counts a new handle. Only the commit thread calls it, so it cannot race with a delete. */
  public synchronized void acquire() {
    handles++;
  }

  /** Counts a handle off, and returns whether the extent's files should now go. */
  public synchronized boolean release() {
    return --handles == 0 && deleted;
  }

  /** Marks the extent, and returns whether its files should go at once. */
  synchronized boolean markDeleted() {
    deleted = true;
    return handles == 0;
  }
}
