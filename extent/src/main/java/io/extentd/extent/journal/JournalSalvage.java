package io.extentd.extent.journal;

import io.extentd.extent.io.DamageException;
import io.extentd.extent.io.Failures;
import io.extentd.extent.io.MalformedException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;

/**
 * Reads all that is readable of a journal, past its damage. It tells a hole from a torn tail as
 * {@link JournalScan} does, and changes nothing. Not thread-safe.
 */
public final class JournalSalvage {
  /** The size of a hole whose end is not known: more than a segment can hold. */
  public static final long UNKNOWN_BYTES = 4_000_000_000L;

  /** Takes what is found, in the journal's order. */
  public interface Visitor {
    /** Takes the place of the record that comes next. */
    default void reach(JournalPosition place) {}

    /** Takes the body of a record, which is valid only during the call. */
    void record(ByteBuffer body) throws IOException;

    /** Takes damage that cost at most this many bytes of records; it may be 0. */
    void damage(DamageException damage, long lostBytes) throws IOException;
  }

  private final Segments segments;
  private final Visitor visitor;

  /** The last segment that has a record, and so shows that all before it were complete. */
  private long lastUsed;

  private JournalSalvage(Segments segments, Visitor visitor) {
    this.segments = segments;
    this.visitor = visitor;
  }

  public static void walk(Segments segments, JournalPosition start, Visitor visitor)
      throws IOException {
    new JournalSalvage(segments, visitor).walk(start);
  }

  /** Makes an empty segment that no record leads to, and returns the place of its first record. */
  public static JournalPosition startAfresh(Segments segments, JournalPosition start)
      throws IOException {
    // The number after the last may be that of a missing segment, which must stay missing.
    long number = segments.numbers().stream().reduce(start.segment(), Math::max) + 2;
    segments.disk().createDirectories(segments.directory());
    segments.prepare(number).file().close();
    return new JournalPosition(number, JournalFormat.SEGMENT_HEADER_BYTES);
  }

  private void walk(JournalPosition start) throws IOException {
    NavigableSet<Long> numbers = new TreeSet<>(segments.numbers()).tailSet(start.segment(), true);
    lastUsed = lastUsed(numbers);
    long number = start.segment();
    for (int offset = start.offset(); walk(number, offset); ) {
      // A run of missing segments is one hole.
      Long next = numbers.contains(number) ? Long.valueOf(number + 1) : numbers.higher(number);
      number = Objects.requireNonNullElse(next, number + 1);
      offset = JournalFormat.SEGMENT_HEADER_BYTES;
    }
    for (long spare : numbers.tailSet(number, false)) {
      try {
        segments.read(spare, (content, salt) -> checkHeader(spare, content));
      } catch (DamageException e) {
        visitor.damage(e, 0);
      }
    }
  }

  private long lastUsed(NavigableSet<Long> numbers) throws IOException {
    for (long number : numbers.descendingSet()) {
      try {
        if (segments.read(number, (content, salt) -> nextRecord(content, 0, salt) >= 0)) {
          return number;
        }
      } catch (DamageException e) {
        // It is reported in its turn.
      }
    }
    return 0;
  }

  /** Reads a segment, and returns whether the journal goes on after it. */
  private boolean walk(long number, int offset) throws IOException {
    try {
      segments.read(number, (content, salt) -> checkHeader(number, content));
    } catch (DamageException e) {
      visitor.damage(e, UNKNOWN_BYTES);
      return number < lastUsed;
    }
    return segments.read(number, (content, salt) -> walk(number, content, salt, offset));
  }

  private boolean checkHeader(long number, ByteBuffer content) throws IOException {
    boolean intact = JournalFormat.headerIsIntact(content);
    if (!intact) {
      visitor.damage(JournalFormat.damagedHeader(segments.path(number)), 0);
    }
    return intact;
  }

  private boolean walk(long number, ByteBuffer content, long salt, int from) throws IOException {
    int offset = from;
    while (true) {
      for (;
          JournalFormat.isRecord(content, offset, salt);
          offset = JournalFormat.nextOffset(content, offset)) {
        if (JournalFormat.kind(content, offset) == JournalFormat.KIND_END) {
          return true;
        }
        visitor.reach(new JournalPosition(number, offset));
        visit(number, JournalFormat.body(content, offset));
      }
      int next = nextRecord(content, offset, salt);
      boolean goesOn = number < lastUsed;
      if (next >= 0 && (goesOn || wasSynced(content, offset, salt))) {
        visitor.damage(
            unreadable(number, "bytes %d to %d".formatted(offset, next - 1)), next - offset);
        offset = next;
        continue;
      }
      if (JournalFormat.isCutShort(content, offset, salt)) {
        visitor.damage(JournalScan.cutShort(segments.path(number), content), UNKNOWN_BYTES);
      } else if (goesOn) {
        visitor.damage(unreadable(number, "bytes from " + offset + " on"), UNKNOWN_BYTES);
      }
      return goesOn;
    }
  }

  private void visit(long number, ByteBuffer body) throws IOException {
    try {
      visitor.record(body);
    } catch (MalformedException e) {
      visitor.damage(e.in(segments.path(number)), body.limit());
    }
  }

  private DamageException unreadable(long number, String bytes) {
    return Failures.corrupt(segments.path(number), "the records in " + bytes + " cannot be read");
  }

  /** Returns whether a later record was written after the one at an offset was synced. */
  private static boolean wasSynced(ByteBuffer content, int offset, long salt) {
    for (int at = nextRecord(content, offset, salt);
        at >= 0;
        at = nextRecord(content, JournalFormat.nextOffset(content, at), salt)) {
      if (JournalFormat.syncedOffset(content, at) > offset) {
        return true;
      }
    }
    return false;
  }

  private static int nextRecord(ByteBuffer content, int from, long salt) {
    for (int at = from; at < content.limit(); at += JournalFormat.ALIGNMENT) {
      if (JournalFormat.isRecord(content, at, salt)) {
        return at;
      }
    }
    return -1;
  }
}
