package io.extentd.extent.rockstor;

import io.extentd.AssignedKeys;
import io.extentd.Engine;
import io.extentd.Page;
import io.extentd.Position;
import io.extentd.extent.engine.Contents;
import io.extentd.extent.engine.ReadRange;
import io.extentd.extent.engine.Spread;
import io.extentd.extent.engine.Unsigned;
import io.extentd.extent.index.bogn.Bogn;
import io.extentd.extent.io.Buffers;
import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.GrowingBuffer;
import io.extentd.format.BatchFormat;
import io.extentd.format.BatchKind;
import io.extentd.format.BatchWriter;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;

/** The messages of a rockstor extent: its range of the shared index, above its purge mark. */
public final class RockstorContents implements Contents {
  // A page's size is not known until it is read, so its buffer starts small and grows quickly.
  private static final int FIRST_PAGE_BYTES = 4 << 10;
  private static final int PAGE_GROWTH = 16;

  final EntryFormat format;
  final Marks marks;

  /**
   * The end of what the index has been told to discard, shared by all versions of the extent. A
   * reader with an old version must not look below it, where it would find gaps.
   */
  final AtomicLong discardedEnd;

  private final Bogn index;

  RockstorContents(Bogn index, EntryFormat format, Marks marks, AtomicLong discardedEnd) {
    this.index = index;
    this.format = format;
    this.marks = marks;
    this.discardedEnd = discardedEnd;
  }

  RockstorContents with(Marks changed) {
    return new RockstorContents(index, format, changed, discardedEnd);
  }

  /** Returns the contents with the purged messages below an address taken off the tally. */
  public RockstorContents settled(long end, Tally removed) {
    return with(marks.settled(end, removed));
  }

  /** Returns the contents with the timers below an address released to streams. */
  public RockstorContents released(long end) {
    return with(marks.released(end));
  }

  public long releasedEnd() {
    return marks.releasedEnd();
  }

  /** Returns the lowest key that a new timer may get. */
  long lowestAssignable() {
    return Unsigned.max(releasedEnd(), floor());
  }

  /** Returns the first key from this one on that no timer can have had that a repair gave up. */
  public long clearOfLostTimers(long key) {
    return Unsigned.max(key, AssignedKeys.firstAt(AssignedKeys.millis(key)) + marks.firstCounter());
  }

  boolean hasCancelledTimers() {
    return format.timer() && marks.everCancelled();
  }

  /** Returns the end of the purged messages that are off the tally; at most {@link #floor}. */
  public long settledEnd() {
    return marks.settledEnd();
  }

  @Override
  public Engine engine() {
    return Engine.ROCKSTOR;
  }

  @Override
  public long messages() {
    return marks.tally().messages();
  }

  @Override
  public long bytes() {
    return marks.tally().bytes();
  }

  @Override
  public long floor() {
    return marks.floor();
  }

  @Override
  public long purgedEnd() {
    return marks.purgedEnd();
  }

  @Override
  public long endAddress() {
    return marks.end();
  }

  @Override
  public long endKey() {
    return marks.end();
  }

  @Override
  public void encode(GrowingBuffer out) {
    marks.encode(out.room(Marks.ENCODED_BYTES));
  }

  MessageScanner scanner() {
    return new MessageScanner(index.scanner(), format);
  }

  /** Returns where a search may start. It must be called after the scanner is opened. */
  private long lowest(long from) {
    return Unsigned.max(Unsigned.max(from, marks.head()), discardedEnd.get());
  }

  private boolean isEmptyFrom(long address) {
    return messages() == 0 || !Unsigned.below(address, marks.end());
  }

  @Override
  public Position ceilingAddress(long address) {
    if (isEmptyFrom(address)) {
      return Position.NONE;
    }
    try (MessageScanner scanner = scanner()) {
      return scanner.first(lowest(address), marks.end()) ? scanner.position() : Position.NONE;
    }
  }

  @Override
  public Position ceilingKey(long key) {
    return ceilingAddress(key);
  }

  @Override
  public Position floorKey(long key) {
    return lastIn(0, key);
  }

  /** Returns the last position in [from, last], or {@link Position#NONE_BELOW}. */
  public Position lastIn(long from, long last) {
    if (isEmptyFrom(from)) {
      return Position.NONE_BELOW;
    }
    try (MessageScanner scanner = scanner()) {
      boolean found = scanner.last(lowest(from), Unsigned.min(last, marks.end() - 1));
      return found ? scanner.position() : Position.NONE_BELOW;
    }
  }

  /** Returns the size of the payload at an address, or -1 if there is no message. */
  public int payloadBytes(long address) {
    if (isEmptyFrom(address)) {
      return -1;
    }
    try (MessageScanner scanner = scanner()) {
      return scanner.last(lowest(address), address) ? scanner.payloadBytes() : -1;
    }
  }

  @Override
  public Page read(ReadRange range, IntFunction<ByteBuffer> allocator) {
    if (isEmptyFrom(range.from())) {
      return Page.empty(Position.NONE);
    }
    try (MessageScanner scanner = scanner()) {
      if (!scanner.first(lowest(range.from()), marks.end())) {
        return Page.empty(Position.NONE);
      }
      return Unsigned.below(scanner.key(), range.to())
          ? fill(scanner, range, allocator)
          : Page.empty(scanner.position());
    }
  }

  private Page fill(MessageScanner scanner, ReadRange range, IntFunction<ByteBuffer> allocator) {
    int firstBytes =
        BatchFormat.HEADER_BYTES + BatchKind.KEYED.messageBytes(scanner.payloadBytes());
    int budget = Math.max(firstBytes, range.budgetBytes());
    int capacity = Math.max(firstBytes, Math.min(budget, FIRST_PAGE_BYTES));
    BatchWriter writer = new BatchWriter(allocate(allocator, capacity), BatchKind.KEYED);
    long last = Position.INVALID_ADDRESS;
    boolean more = true;
    while (more && writer.count() < range.count()) {
      long key = scanner.key();
      int payloadBytes = scanner.payloadBytes();
      long needed = (long) writer.bytes() + BatchKind.KEYED.messageBytes(payloadBytes);
      if (needed > budget || !Unsigned.below(key, range.to())) {
        break;
      }
      if (needed > capacity) {
        capacity = (int) Math.min(budget, Math.max(needed, (long) capacity * PAGE_GROWTH));
        writer.moveTo(allocate(allocator, capacity));
      }
      scanner.copyPayload(writer.buffer(), writer.reserve(key, payloadBytes));
      last = key;
      try {
        more = key != marks.end() - 1 && scanner.next();
      } catch (DamageException e) {
        // The page ends here, and a read from its next address meets the damage first.
        Position unknown = new Position(key + 1, Position.INVALID_KEY);
        return new Page(writer.finish(), writer.count(), last, unknown);
      }
    }
    return new Page(
        writer.finish(), writer.count(), last, more ? scanner.position() : Position.NONE);
  }

  private static ByteBuffer allocate(IntFunction<ByteBuffer> allocator, int bytes) {
    ByteBuffer buffer = allocator.apply(bytes);
    return Buffers.slice(buffer, buffer.position(), bytes);
  }

  @Override
  public Spread spread(Collection<Long> bounds) {
    return new RockstorSpread(this, bounds);
  }

  /** Counts the messages in [from, end), up to a limit. */
  int count(long from, long end, int limit) {
    if (isEmptyFrom(from)) {
      return 0;
    }
    int count = 0;
    try (MessageScanner scanner = scanner()) {
      boolean more = scanner.first(lowest(from), Unsigned.min(end, marks.end()));
      for (; more && count < limit; more = scanner.next()) {
        count++;
      }
    }
    return count;
  }

  /** Estimates the space that [from, end) takes in the index. */
  long estimateBytes(long from, long end) {
    return index.estimateBytes(
        format.encode(lowest(from)), format.encode(Unsigned.min(end, marks.end())));
  }

  @Override
  public OptionalLong millisFrom(long address) {
    if (isEmptyFrom(address)) {
      return OptionalLong.empty();
    }
    try (MessageScanner scanner = scanner()) {
      if (!scanner.first(lowest(address), marks.end())) {
        return OptionalLong.empty();
      }
      return OptionalLong.of(
          format.timer() ? AssignedKeys.millis(scanner.key()) : scanner.storedMillis());
    }
  }

  /** Counts the messages that are purged but still on the tally. It may take long. */
  public Tally countUnsettled() {
    long messages = 0;
    long payloadBytes = 0;
    try (MessageScanner scanner = scanner()) {
      for (boolean more = scanner.first(settledEnd(), floor()); more; more = scanner.next()) {
        messages++;
        payloadBytes += scanner.payloadBytes();
      }
    }
    return Tally.of(messages, payloadBytes);
  }

  @Override
  public long endOfOlderThan(long millis) {
    if (format.timer()) {
      Position last = floorKey(AssignedKeys.lastAt(millis));
      return last.exists() ? last.address() + 1 : floor();
    }
    long end = floor();
    try (MessageScanner scanner = scanner()) {
      boolean more = scanner.first(lowest(0), marks.end());
      for (; more && scanner.storedMillis() <= millis; more = scanner.next()) {
        end = scanner.key() + 1;
      }
    }
    return end;
  }

  @Override
  public long endOfExcessOver(long maxBytes) {
    long end = floor();
    long excess = bytes() - maxBytes;
    if (excess <= 0 || settledEnd() != floor()) {
      return end;
    }
    try (MessageScanner scanner = scanner()) {
      boolean more = scanner.first(lowest(0), marks.end());
      while (more && excess > 0) {
        long key = scanner.key();
        excess -= Long.BYTES + scanner.payloadBytes();
        more = scanner.next();
        end = more ? key + 1 : end;
      }
    }
    return end;
  }
}
