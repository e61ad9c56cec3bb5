package io.extentd.extent.state;

import io.extentd.ExtentId;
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
