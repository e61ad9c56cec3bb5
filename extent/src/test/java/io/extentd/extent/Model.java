package io.extentd.extent;

import io.extentd.AssignedKeys;
import io.extentd.ErrorCode;
import io.extentd.ExtentException;
import io.extentd.KeyPattern;
import io.extentd.Message;
import io.extentd.Position;
import io.extentd.Purged;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;

/** What an extent must do, as two sorted maps. A refused change may leave it half changed. */
final class Model {
  final Kind kind;
  final TreeMap<Long, Message> byAddress = new TreeMap<>(Long::compareUnsigned);
  final TreeMap<Long, Message> byKey = new TreeMap<>(Long::compareUnsigned);
  private final TreeSet<Long> keysEver = new TreeSet<>(Long::compareUnsigned);
  private long nextAddress;
  private long floor;
  boolean sealed;

  Model(Kind kind) {
    this.kind = kind;
  }

  Model copy() {
    Model copy = new Model(kind);
    copy.byAddress.putAll(byAddress);
    copy.byKey.putAll(byKey);
    copy.keysEver.addAll(keysEver);
    copy.nextAddress = nextAddress;
    copy.floor = floor;
    copy.sealed = sealed;
    return copy;
  }

  long endKey() {
    return keysEver.isEmpty() ? 0 : keysEver.last() + 1;
  }

  Position put(long key, byte[] payload) {
    refuseIf(sealed, ErrorCode.SEALED);
    Message earlier = byKey.get(key);
    if (earlier != null) {
      refuseIf(!Arrays.equals(earlier.payload(), payload), ErrorCode.DUPLICATE_KEY);
      return earlier.position();
    }
    refuseIf(kind.pattern == KeyPattern.INCREASING && below(key, endKey()), ErrorCode.KEY_ORDER);
    refuseIf(kind == Kind.RANDOM && below(key, floor), ErrorCode.PURGED);
    Message message = new Message(kind == Kind.CHUNKY ? nextAddress++ : key, key, payload);
    byAddress.put(message.address(), message);
    byKey.put(key, message);
    keysEver.add(key);
    return message.position();
  }

  Position putWithoutKey(long nowMillis, byte[] payload) {
    refuseIf(sealed, ErrorCode.SEALED);
    refuseIf(endKey() == Position.EOX, ErrorCode.KEY_ORDER);
    long fromTime = AssignedKeys.firstAt(nowMillis);
    return put(below(fromTime, endKey()) ? endKey() : fromTime, payload);
  }

  Position putTimer(long dueMillis, byte[] payload) {
    long key = Math.max(AssignedKeys.firstAt(dueMillis), floor);
    Long last = keysEver.floor(AssignedKeys.lastAt(AssignedKeys.millis(key)));
    return put(last == null ? key : Math.max(key, last + 1), payload);
  }

  Purged purge(long address, long nowMillis) {
    long limit = kind == Kind.TIMER ? AssignedKeys.lastAt(nowMillis) : Position.EOX;
    Long last = byAddress.floorKey(limit);
    if (last != null && !below(address, floor)) {
      floor = (below(address, last) ? address : last) + 1;
      List.copyOf(byAddress.headMap(floor).values()).forEach(this::remove);
    }
    return new Purged(floor - 1, ceilingAddress(0));
  }

  byte[] cancel(long address, long nowMillis) {
    refuseIf(kind == Kind.CHUNKY, ErrorCode.UNSUPPORTED);
    Message message = byAddress.get(address);
    refuseIf(message == null, ErrorCode.NOT_FOUND);
    refuseIf(kind == Kind.TIMER && AssignedKeys.millis(address) <= nowMillis, ErrorCode.TOO_LATE);
    remove(message);
    return message.payload();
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
