package io.extentd.extent.rockstor;

import io.extentd.AssignedKeys;
import io.extentd.Position;
import io.extentd.extent.engine.Unsigned;
import java.util.function.LongConsumer;

/** What the index has of one extent, as a scan finds it that trusts none of the extent's marks. */
public final class Census {
  private static final int COUNTERS = 1 << AssignedKeys.COUNTER_BITS;

  /** After a loss, new timers leave out this share of the counters that are left. */
  private static final int GIVEN_UP_DIVISOR = 4;

  private final RockstorContents contents;
  private final Tally tally;
  private final long head;
  private final long end;

  /** Reads every entry of the extent, and tells of their bytes as it goes. */
  public Census(RockstorContents contents, LongConsumer progress) {
    this.contents = contents;
    long messages = 0;
    long payloadBytes = 0;
    long first = Position.EOX;
    long last = 0;
    try (MessageScanner scanner = contents.scanner()) {
      for (boolean more = scanner.first(contents.settledEnd(), Position.EOX);
          more;
          more = scanner.next()) {
        last = scanner.key();
        first = Unsigned.below(last, contents.floor()) ? first : Unsigned.min(first, last);
        messages++;
        payloadBytes += scanner.payloadBytes();
        progress.accept((long) Long.BYTES + scanner.payloadBytes());
      }
    }
    tally = Tally.of(messages, payloadBytes);
    head = first;
    end = messages == 0 ? 0 : last + 1;
  }

  /** Returns how many messages there are, with the purged ones that are still on the tally. */
  public long messages() {
    return tally.messages();
  }

  /** Returns whether the marks describe what was found. */
  public boolean agrees() {
    Marks marks = contents.marks;
    return tally.equals(marks.tally())
        && !Unsigned.below(head, marks.head())
        && !Unsigned.below(marks.end(), end);
  }

  /**
   * Returns the contents after a loss, with marks that describe what was found. No end is lowered,
   * and new timers get counters above those of the ones that may be gone.
   */
  public RockstorContents corrected() {
    Marks marks = contents.marks;
    // The journal may have lost a purge and kept its count, or lost the puts that a purge covers.
    long floor = Unsigned.max(marks.floor(), marks.settledEnd());
    int counter = marks.firstCounter();
    return contents.with(
        new Marks(
            marks.settledEnd(),
            floor,
            marks.purgedEnd(),
            head == Position.EOX ? floor : head,
            marks.releasedEnd(),
            Unsigned.max(Unsigned.max(marks.end(), end), floor),
            tally,
            marks.everCancelled(),
            contents.format.timer() ? counter + (COUNTERS - counter) / GIVEN_UP_DIVISOR : counter));
  }
}
