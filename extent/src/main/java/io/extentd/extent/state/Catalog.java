package io.extentd.extent.state;

import io.extentd.Engine;
import io.extentd.ExtentId;
import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.extent.io.Decoding;
import io.extentd.extent.io.MalformedException;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** The extents that are not deleted. Any thread may look up by id; the rest is the commit's. */
public final class Catalog {
  private static final int EXTENT_BYTES = 480;
  private static final int CONSUMER_BYTES = 160;

  private final ConcurrentNavigableMap<ExtentId, StoredExtent> byId = new ConcurrentSkipListMap<>();
  private final Long2ObjectHashMap<StoredExtent> bySerial = new Long2ObjectHashMap<>();
  private long nextSerial = 1;
  private long bytes;

  /** Returns about how much heap an extent takes, together with a checkpoint's copy of it. */
  public static int bytesOf(ExtentId extent) {
    return EXTENT_BYTES + extent.name().map(Catalog::nameBytes).orElse(0);
  }

  /** Returns the same for a named consumer. */
  public static int bytesOf(String consumer) {
    return CONSUMER_BYTES + nameBytes(consumer);
  }

  // A string may take two bytes for each one of UTF-8, and the checkpoint takes the third.
  private static int nameBytes(String name) {
    return 3 * name.getBytes(StandardCharsets.UTF_8).length;
  }

  private static long bytesOf(StoredExtent extent) {
    return bytesOf(extent.id())
        + extent.consumers().keySet().stream().mapToLong(Catalog::bytesOf).sum();
  }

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

  /** Returns the heap that extents and consumers take, with deleted ones that are still open. */
  public long bytes() {
    return bytes;
  }

  /** Returns enough for a checkpoint's copy, unless the extents have many chunks each. */
  long likelyEncodedBytes() {
    return bytes / 3;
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
    bytes += bytesOf(extent);
  }

  void setConsumer(StoredExtent extent, String name, long nextAddress) {
    boolean existed = extent.consumers().containsKey(name);
    boolean exists = nextAddress != Position.INVALID_ADDRESS;
    extent.setConsumer(name, nextAddress);
    if (exists != existed) {
      bytes += exists ? bytesOf(name) : -bytesOf(name);
    }
  }

  void remove(StoredExtent extent) {
    byId.remove(extent.id());
    bySerial.remove(extent.serial());
  }

  /** Stops counting a removed extent, once its last handle has closed. */
  void release(StoredExtent extent) {
    bytes -= bytesOf(extent);
  }

  void skipTo(long serial) {
    nextSerial = Math.max(nextSerial, serial);
  }
}
