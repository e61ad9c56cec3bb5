package io.extentd.extent.simulation;

import io.extentd.AssignedKeys;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.RequestTag;
import io.extentd.Retention;
import io.extentd.extent.Kind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What an extent must do, as two sorted maps. It says which address and key each message gets, so
 * one that is used twice is a disagreement. A refused change may leave it half changed.
 */
final class Model {
  /** The answer of a change that has no result. */
  static final Object DONE = "done";

  final Kind kind;
  final TreeMap<Long, Message> byAddress = new TreeMap<>(Long::compareUnsigned);
  private final TreeMap<Long, Message> byKey = new TreeMap<>(Long::compareUnsigned);
  private final TreeSet<Long> timerKeysEver = new TreeSet<>();
  private final TreeMap<String, Long> consumers = new TreeMap<>();

  /** The answers to tagged requests, by sequence. They outlive the extent. */
  private final TreeMap<Long, Object> answers = new TreeMap<>();

  private Retention retention = Retention.KEEP_ALL;
  private long nextAddress;
  private long endKey;
  private long floor;
  private long releasedEnd;
  private boolean exists;
  private boolean sealed;

  /** Makes the model of an extent that does not exist. */
  Model(Kind kind) {
    this.kind = kind;
  }

  Model copy() {
    Model copy = new Model(kind);
    copy.byAddress.putAll(byAddress);
    copy.byKey.putAll(byKey);
    copy.timerKeysEver.addAll(timerKeysEver);
    copy.consumers.putAll(consumers);
    copy.answers.putAll(answers);
    copy.retention = retention;
    copy.nextAddress = nextAddress;
    copy.endKey = endKey;
    copy.floor = floor;
    copy.releasedEnd = releasedEnd;
    copy.exists = exists;
    copy.sealed = sealed;
    return copy;
  }

  boolean isSameAs(Model other) {
    return nextAddress == other.nextAddress
        && endKey == other.endKey
        && floor == other.floor
        && releasedEnd == other.releasedEnd
        && byAddress.size() == other.byAddress.size()
        && answers.equals(other.answers)
        && timerKeysEver.equals(other.timerKeysEver)
        && view().equals(other.view());
  }

  View view() {
    return exists ? new View(true, sealed, retention, consumers, all()) : View.ABSENT;
  }

  boolean exists() {
    return exists;
  }

  long endKey() {
    return endKey;
  }

  boolean takesPuts() {
    return !sealed && (kind == Kind.RANDOM ? floor : endKey) != Position.EOX;
  }

  Object create() {
    exists = true;
    return DONE;
  }

  Object delete() {
    requireExists();
    Stream.of(byAddress, byKey, consumers).forEach(Map::clear);
    timerKeysEver.clear();
    retention = Retention.KEEP_ALL;
    nextAddress = 0;
    endKey = 0;
    floor = 0;
    releasedEnd = 0;
    exists = false;
    sealed = false;
    return DONE;
  }

  Object seal() {
    requireExists();
    sealed = true;
    return DONE;
  }

  Object retain(Retention newRetention) {
    requireExists();
    retention = newRetention;
    return DONE;
  }

  Object commit(String consumer, long address) {
    requireExists();
    consumers.put(consumer, address);
    return DONE;
  }

  Object removeConsumer(String consumer) {
    refuseIf(consumers.remove(consumer) == null, ErrorCode.NOT_FOUND);
    return DONE;
  }

  /** Makes a tagged change, unless it has been made. */
  Object once(RequestTag tag, Supplier<Object> change) {
    if (!tag.isPresent()) {
      return change.get();
    }
    if (!answers.containsKey(tag.sequence())) {
      answers.put(tag.sequence(), change.get());
      answers.headMap(tag.answeredBelow()).clear();
    }
    return answers.get(tag.sequence());
  }

  Position put(long key, byte[] payload) {
    requireOpenForPuts();
    Message earlier = byKey.get(key);
    if (earlier != null) {
      refuseIf(!Arrays.equals(earlier.payload(), payload), ErrorCode.DUPLICATE_KEY);
      return earlier.position();
    }
    refuseIf(kind.pattern == KeyPattern.INCREASING && below(key, endKey), ErrorCode.KEY_ORDER);
    refuseIf(kind == Kind.RANDOM && below(key, floor), ErrorCode.PURGED);
    Message message = new Message(kind == Kind.CHUNKY ? nextAddress++ : key, key, payload);
    byAddress.put(message.address(), message);
    byKey.put(key, message);
    endKey = below(key, endKey) ? endKey : key + 1;
    return message.position();
  }

  Position putWithoutKey(long nowMillis, byte[] payload) {
    requireOpenForPuts();
    refuseIf(endKey == Position.EOX, ErrorCode.KEY_ORDER);
    long fromTime = AssignedKeys.firstAt(nowMillis);
    return put(below(fromTime, endKey) ? endKey : fromTime, payload);
  }

  Position putTimer(long dueMillis, byte[] payload) {
    long lowest = Math.max(AssignedKeys.firstAt(dueMillis), Math.max(floor, releasedEnd));
    long key = freeTimerKey(lowest);
    timerKeysEver.add(key);
    return put(key, payload);
  }

  /** Returns the key after all of its millisecond's, or of the next if that has none left. */
  private long freeTimerKey(long lowest) {
    Long last = timerKeysEver.floor(AssignedKeys.lastAt(AssignedKeys.millis(lowest)));
    return last == null || last < lowest ? lowest : freeTimerKey(last + 1);
  }

  /** Releases the timers that are due, and returns where a stream that starts after them is. */
  long release(long nowMillis) {
    Long last = byAddress.floorKey(AssignedKeys.lastAt(nowMillis));
    releasedEnd = last == null ? releasedEnd : Math.max(releasedEnd, last + 1);
    return Math.max(releasedEnd, floor);
  }

  /** Returns the address that took effect. */
  long purge(long address, long nowMillis) {
    requireExists();
    Long last = byAddress.floorKey(kind == Kind.TIMER ? lastDue(nowMillis) : Position.EOX);
    if (last != null && !below(address, floor)) {
      floor = (below(address, last) ? address : last) + 1;
      List.copyOf(byAddress.headMap(floor).values()).forEach(this::remove);
    }
    return floor - 1;
  }

  /** Purges what all consumers have passed, if the retention says so. */
  Object keepHouse(long nowMillis) {
    long end = consumers.values().stream().min(Long::compareUnsigned).orElse(0L);
    if (retention.untilConsumed() && end != 0) {
      purge(end - 1, nowMillis);
    }
    return DONE;
  }

  /** Returns the payload of the message. */
  byte[] cancel(long address, long nowMillis) {
    refuseIf(kind == Kind.CHUNKY, ErrorCode.UNSUPPORTED);
    Message message = byAddress.get(address);
    refuseIf(message == null, ErrorCode.NOT_FOUND);
    refuseIf(kind == Kind.TIMER && address <= lastDue(nowMillis), ErrorCode.TOO_LATE);
    remove(message);
    return message.payload();
  }

  private long lastDue(long nowMillis) {
    return Math.max(AssignedKeys.lastAt(nowMillis), releasedEnd - 1);
  }

  private void remove(Message message) {
    byAddress.remove(message.address());
    byKey.remove(message.key());
  }

  Position ceilingAddress(long address) {
    return position(byAddress.ceilingEntry(address), Position.NONE);
  }

  Position next(long address) {
    return position(byAddress.higherEntry(address), Position.NONE);
  }

  Position seekCeiling(long key) {
    return position(byKey.ceilingEntry(key), Position.NONE);
  }

  Position seekFloor(long key) {
    return position(byKey.floorEntry(key), Position.NONE_BELOW);
  }

  List<Message> range(long from, int count, long to) {
    return below(from, to)
        ? byAddress.subMap(from, to).values().stream().limit(count).toList()
        : List.of();
  }

  List<Message> all() {
    return new ArrayList<>(byAddress.values());
  }

  private void requireExists() {
    refuseIf(!exists, ErrorCode.NOT_FOUND);
  }

  private void requireOpenForPuts() {
    requireExists();
    refuseIf(sealed, ErrorCode.SEALED);
  }

  private static Position position(Map.Entry<Long, Message> entry, Position none) {
    return entry == null ? none : entry.getValue().position();
  }

  private static boolean below(long a, long b) {
    return Long.compareUnsigned(a, b) < 0;
  }

  private static void refuseIf(boolean condition, ErrorCode code) {
    if (condition) {
      throw new ExtentException(code, "by the model");
    }
  }
}
