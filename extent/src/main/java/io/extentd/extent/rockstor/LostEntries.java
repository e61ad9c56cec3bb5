package io.extentd.extent.rockstor;

import io.extentd.KeyPattern;
import io.extentd.Position;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.index.EntryScanner;
import io.extentd.extent.index.EntryWriter;
import io.extentd.extent.index.bogn.Bogn;
import io.extentd.extent.io.DamageException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.agrona.collections.LongArrayList;

/** Says what the loss of some of the index's entries, or of the catalog's, means for extents. */
public final class LostEntries {
  private static final int TOMBSTONES_AT_ONCE = 10_000;

  /** The keys of an extent from one to another, inclusive. */
  public record Span(long first, long last) {}

  private LostEntries() {}

  /** Returns the serial number of the extent that a key of the index belongs to. */
  public static long serialOf(byte[] key) {
    return ByteBuffer.wrap(Arrays.copyOf(key, Long.BYTES)).getLong() >>> Byte.SIZE;
  }

  /** Returns the keys that an extent may have had in [from, to) of the index. */
  public static Optional<Span> span(RockstorContents contents, byte[] from, byte[] to) {
    long first = ceiling(contents, from);
    long end = ceiling(contents, to);
    return Unsigned.below(first, end) ? Optional.of(new Span(first, end - 1)) : Optional.empty();
  }

  /** Returns the extent's lowest key that sorts at or above a key of the index, or else its end. */
  private static long ceiling(RockstorContents contents, byte[] key) {
    long high = contents.endKey();
    long low = Unsigned.min(Unsigned.max(contents.floor(), contents.marks.head()), high);
    while (low != high) {
      long middle = low + ((high - low) >>> 1);
      if (Arrays.compareUnsigned(contents.format.encode(middle), key) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** Returns whether a lost entry may have been what hid a cancelled message. */
  public static boolean mayUncover(RockstorContents contents) {
    return contents.marks.everCancelled();
  }

  /** Removes the timers that lost their tombstones, but that are still on record as cancelled. */
  public static void cancelAgain(Bogn index, RockstorContents contents) {
    EntryFormat format = contents.format;
    for (long from = contents.floor(); contents.hasCancelledTimers() && from != Position.EOX; ) {
      LongArrayList back = new LongArrayList();
      try (MessageScanner cancelled = new MessageScanner(index.scanner(), format.cancelled());
          MessageScanner timers = contents.scanner()) {
        boolean more = cancelled.first(from, Position.EOX);
        for (; more && back.size() < TOMBSTONES_AT_ONCE; more = cancelled.next()) {
          if (timers.last(cancelled.key(), cancelled.key())) {
            back.addLong(cancelled.key());
          }
        }
        from = more ? cancelled.key() : Position.EOX;
      }
      index.awaitRoom();
      try (EntryWriter writer = index.writer()) {
        back.forEachOrderedLong(key -> writer.tombstone(format.encode(key), format.keyBytes()));
      }
    }
  }

  /** Returns the serial numbers from one on that have entries, and a pattern that can read each. */
  public static Map<Long, KeyPattern> extentsFrom(Bogn index, long firstSerial) {
    Map<Long, KeyPattern> found = new TreeMap<>();
    try (EntryScanner entries = index.scanner()) {
      long serial = firstSerial;
      while (entries.seekCeiling(EntryFormat.startOf(serial), null)) {
        serial = serialOf(entries.key());
        boolean timer = entries.keyLength() == EntryFormat.MAX_KEY_BYTES;
        found.put(serial++, timer ? KeyPattern.TIMER : KeyPattern.RANDOM);
      }
    } catch (DamageException e) {
      // A repair replaces the damaged table first, and then finds the rest.
    }
    return found;
  }
}
