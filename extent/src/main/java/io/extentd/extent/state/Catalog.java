package io.extentd.extent.state;

import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.MalformedException;
import java.util.Collection;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** The extents that are not deleted. Any thread may look up by id; the rest is the commit's. */
public final class Catalog {
  private final ConcurrentNavigableMap<ExtentId, StoredExtent> byId = new ConcurrentSkipListMap<>();
  private final Long2ObjectHashMap<StoredExtent> bySerial = new Long2ObjectHashMap<>();
  private long nextSerial = 1;

  public @Nullable StoredExtent find(ExtentId id) {
    return byId.get(id);
  }

  /** Returns a live view of the extents above an id, or of all, in the order of their ids. */
  public Collection<StoredExtent> after(@Nullable ExtentId id) {
    return (id == null ? byId : byId.tailMap(id, false)).values();
  }

  public @Nullable StoredExtent findSerial(long serial) {
    return bySerial.get(serial);
  }

  public int size() {
    return bySerial.size();
  }

  public long nextSerial() {
    return nextSerial;
  }

  /** A serial takes seven bytes of rockstor's keys. */
  static boolean isSerial(long number) {
    return number > 0 && number < 1L << 55;
  }

  /** Throws {@link MalformedException} unless an extent that a file describes can be added. */
  void checkNew(long serial, ExtentId id, KeyPattern pattern, Engine engine) {
    Decoding.require(isSerial(serial), "an extent's serial is out of range");
    Decoding.require(findSerial(serial) == null && find(id) == null, "an extent is there twice");
    Decoding.require(
        engine == Engine.ROCKSTOR || pattern == KeyPattern.INCREASING,
        "an extent's engine does not suit its keys");
  }

  void add(StoredExtent extent) {
    byId.put(extent.id(), extent);
    bySerial.put(extent.serial(), extent);
    skipTo(extent.serial() + 1);
  }

  void remove(StoredExtent extent) {
    byId.remove(extent.id());
    bySerial.remove(extent.serial());
  }

  void skipTo(long serial) {
    nextSerial = Math.max(nextSerial, serial);
  }
}
