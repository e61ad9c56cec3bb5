package io.extentd.extent.rockstor;

import io.extentd.AssignedKeys;
import io.extentd.ExtentException;
import io.extentd.MessageCursor;
import io.extentd.Position;
import io.extentd.Positions;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.bogn.Bogn;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.Disk;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.extent.io.JvmFlags;
import io.extentd.extent.settings.Settings;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The rockstor engine: the index that its extents share, and the changes to them once they are
 * durable. Writing an entry twice does no harm, so the index may be ahead of the checkpoint when
 * the journal is replayed. Only the commit thread uses it.
 */
public final class Rockstor implements AutoCloseable {
  private static final ByteBuffer EMPTY = ByteBuffer.allocate(0);

  /** With inner blocks of this size, a seek in a file of 64 MiB passes through only two. */
  private static final int INNER_BLOCK_BYTES = 8192;

  /** A seek pays for every level, and this leaves a quiet index half as many as the default. */
  private static final double COMPACT_RATIO = 0.25;

  /** Under load a merge costs puts more than the filters of two more levels do. */
  private static final int COMPACT_WIDTH = 8;

  private final Bogn index;
  private final byte[] key = new byte[EntryFormat.MAX_KEY_BYTES];
  private final GrowingBuffer value = new GrowingBuffer(Buffers.heap(1 << 10));
  private final NavigableSet<Long> undroppedSerials = new TreeSet<>();
  private boolean changed;
  private boolean discarding;

  /** Opens the index with these of bogn's settings, and those that rockstor cannot do without. */
  public Rockstor(Disk disk, Path directory, Settings tuning) {
    index = Bogn.open(disk, directory, indexSettings(tuning));
  }

  /** Returns all of the settings that the index is opened with. */
  public static Settings indexSettings(Settings tuning) {
    Settings required =
        Settings.EMPTY
            .with("durable", true)
            .with("dgm", true)
            .with("allowmissing", true)
            .with("autocommit", 0)
            .with("logpath", "none")
            .with("filterprefix", EntryFormat.FILTER_PREFIX_BYTES)
            .with("bubt.mblocksize", INNER_BLOCK_BYTES)
            .with("compactratio", COMPACT_RATIO)
            .with("compactwidth", COMPACT_WIDTH);
    return tuning.mixIn(required);
  }

  public Bogn index() {
    return index;
  }

  /** Returns whether the index has been written to since the last call. */
  public boolean takeChanged() {
    boolean was = changed;
    changed = false;
    return was;
  }

  public RockstorContents create(long serial, boolean timer) {
    return contents(serial, timer, Marks.EMPTY);
  }

  public RockstorContents decode(long serial, boolean timer, ByteBuffer in) {
    return contents(serial, timer, Marks.decode(in));
  }

  private RockstorContents contents(long serial, boolean timer, Marks marks) {
    JvmFlags.require();
    undroppedSerials.add(serial);
    EntryFormat format = EntryFormat.ofMessages(serial, timer);
    return new RockstorContents(index, format, marks, new AtomicLong());
  }

  /**
   * Returns the indexes of the keys that may be taken, without reading the index's entries. A
   * timer's key counts as taken if its millisecond has had any timer, stored or cancelled.
   */
  public BitSet mightBeTaken(RockstorContents contents, long[] candidates) {
    BitSet taken = mightHold(contents.format, candidates);
    if (contents.hasCancelledTimers()) {
      taken.or(mightHold(contents.format.cancelled(), candidates));
    }
    return taken;
  }

  private BitSet mightHold(EntryFormat format, long[] candidates) {
    List<byte[]> keys = new ArrayList<>(candidates.length);
    for (long candidate : candidates) {
      keys.add(format.encode(candidate));
    }
    return index.mightContain(keys);
  }

  /**
   * Returns the first key at or above this one that is also above every timer of its millisecond,
   * stored or cancelled. If the millisecond is full, that is the first key of the next.
   */
  public long keyAfterTimersOf(RockstorContents contents, long candidate) {
    if (!Unsigned.below(candidate, contents.endKey())) {
      return candidate;
    }
    long free = keyAfterEntries(contents.format, candidate);
    return contents.hasCancelledTimers()
        ? Unsigned.max(free, keyAfterEntries(contents.format.cancelled(), candidate))
        : free;
  }

  private long keyAfterEntries(EntryFormat format, long candidate) {
    try (MessageScanner scanner = new MessageScanner(index.scanner(), format)) {
      long last = AssignedKeys.lastAt(AssignedKeys.millis(candidate));
      return scanner.last(candidate, last) ? scanner.key() + 1 : candidate;
    }
  }

  /** Stores a batch's payloads under the given keys. */
  public RockstorContents insert(
      RockstorContents before, Positions keys, ByteBuffer batch, long millis) {
    EntryFormat format = before.format;
    long lowest = Position.INVALID_KEY;
    long highest = 0;
    long payloadBytes = 0;
    changed = true;
    try (EntryWriter writer = index.writer()) {
      MessageCursor message = new MessageCursor(batch);
      for (int i = 0; message.next(); i++) {
        set(writer, format, keys.key(i), message, millis);
        lowest = Unsigned.min(lowest, keys.key(i));
        highest = Unsigned.max(highest, keys.key(i));
        payloadBytes += message.payloadLength();
      }
    }
    return before.with(before.marks.inserted(lowest, highest, Tally.of(keys.size(), payloadBytes)));
  }

  private void set(
      EntryWriter writer, EntryFormat format, long messageKey, MessageCursor message, long millis) {
    format.encode(messageKey, key);
    int offset = message.payloadOffset();
    int length = message.payloadLength();
    if (format.timer()) {
      writer.set(key, format.keyBytes(), message.buffer(), offset, length);
      return;
    }
    int prefixBytes = format.valuePrefixBytes();
    ByteBuffer joined = value.room(prefixBytes + length);
    EntryFormat.putStoredMillis(joined, millis);
    joined.put(prefixBytes, message.buffer(), offset, length);
    writer.set(key, format.keyBytes(), joined, 0, prefixBytes + length);
  }

  /** Removes a message that is there. */
  public RockstorContents cancel(RockstorContents before, long address, int payloadBytes) {
    EntryFormat format = before.format;
    changed = true;
    try (EntryWriter writer = index.writer()) {
      writer.tombstone(format.encode(address, key), format.keyBytes());
      if (format.timer()) {
        writer.set(format.cancelled().encode(address, key), format.keyBytes(), EMPTY, 0, 0);
      }
    }
    RockstorContents after = before.with(before.marks.cancelled(Tally.of(1, payloadBytes)));
    return address == before.marks.head() ? withExactHead(after) : after;
  }

  /** Removes the messages below a floor, of which the last has the given end. */
  public RockstorContents purge(RockstorContents before, long floor, long purgedEnd) {
    RockstorContents after = before.with(before.marks.purged(floor, purgedEnd));
    return withExactHead(after);
  }

  private static RockstorContents withExactHead(RockstorContents contents) {
    try {
      long first = contents.ceilingAddress(0).address();
      return contents.with(contents.marks.withHead(first));
    } catch (ExtentException unreadable) {
      return contents; // Its head is still a true bound; readers will meet the error themselves.
    }
  }

  /**
   * Returns the end of the cancelled timers that are not released and were due by a time, or 0.
   * Releasing them keeps their keys from being assigned again, so the index can forget them.
   */
  public long endOfCancelledDueBy(RockstorContents contents, long millis) {
    if (!contents.hasCancelledTimers()) {
      return 0;
    }
    try (MessageScanner scanner =
        new MessageScanner(index.scanner(), contents.format.cancelled())) {
      boolean found = scanner.last(contents.lowestAssignable(), AssignedKeys.lastAt(millis));
      return found ? scanner.key() + 1 : 0;
    } catch (ExtentException unreadable) {
      return 0; // They only stay longer, which is no reason to refuse a cancel.
    }
  }

  /** Lets the index drop what is purged and off the tally, and the keys that no timer can get. */
  public void reclaim(RockstorContents contents) {
    if (!discarding) {
      return;
    }
    long end = contents.settledEnd();
    if (end != contents.discardedEnd.get()) {
      contents.discardedEnd.set(end);
      index.discard(EntryFormat.startOf(contents.format.serial()), contents.format.encode(end));
    }
    if (contents.hasCancelledTimers()) {
      EntryFormat cancelled = contents.format.cancelled();
      index.discard(cancelled.encode(0), cancelled.encode(contents.lowestAssignable()));
    }
  }

  /**
   * Lets the index drop a deleted extent. The range takes in the whole gap between its neighbours,
   * so that there are never more such ranges than extents, however many have come and gone.
   */
  public void drop(RockstorContents contents) {
    long serial = contents.format.serial();
    undroppedSerials.remove(serial);
    if (discarding) {
      Long below = undroppedSerials.lower(serial);
      Long above = undroppedSerials.higher(serial);
      discardExtents(below == null ? 0 : below + 1, above == null ? serial + 1 : above);
    }
  }

  /**
   * Lets the index drop all that is not live. No later command may write there.
   *
   * @param live the rockstor extents, in the order of their serial numbers
   */
  public void reclaimAllBut(List<RockstorContents> live, long nextSerial) {
    discarding = true;
    long serial = 0;
    for (RockstorContents contents : live) {
      discardExtents(serial, contents.format.serial());
      reclaim(contents);
      serial = contents.format.serial() + 1;
    }
    discardExtents(serial, nextSerial);
  }

  private void discardExtents(long fromSerial, long endSerial) {
    if (fromSerial < endSerial) {
      index.discard(EntryFormat.startOf(fromSerial), EntryFormat.startOf(endSerial));
    }
  }

  @Override
  public void close() {
    index.close();
  }
}
